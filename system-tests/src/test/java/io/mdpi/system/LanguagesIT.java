package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Rules that are written as the source reads, against what the compiled code itself says that it did. */
class LanguagesIT extends Sandbox {
    private static final Path SOURCES = ROOT.resolve("test-services/languages/src/test/resources");

    private Child run(String classPath, String main, String rules) throws Exception {
        Child child = java(QUICK_START, agent("app", rules), "-cp", "out" + File.pathSeparator + classPath, main)
                .exits(0);
        assertThat(sends("app")).isNotEmpty().isEqualTo(child.out().lines().toList());
        return child;
    }

    private static String jars(String compilers, String... names) {
        return Stream.of(compilers.split(File.pathSeparator))
                .filter(jar ->
                        Stream.of(names).anyMatch(Path.of(jar).getFileName().toString()::startsWith))
                .collect(Collectors.joining(File.pathSeparator));
    }

    @Test
    void shouldFindKotlinsFunctionsAndFollowThoseThatSuspend() throws Exception {
        String compilers = Libraries.classPathOf("languages");
        String runtime = jars(compilers, "kotlin-stdlib", "kotlinx-coroutines");
        java(
                        QUICK_START,
                        "-cp",
                        compilers,
                        "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler",
                        "-no-stdlib",
                        "-no-reflect",
                        "-nowarn",
                        "-cp",
                        runtime,
                        "-d",
                        "out",
                        SOURCES.resolve("Till.kt"))
                .exits(0);

        Child child = run(runtime, "shop.TillKt", """
                channels:
                  - {name: open, method: "shop.Till#open", fields: {id: arg0}}
                  - {name: pay, method: "shop.Till#pay(OrderId, Int)", fields: {id: arg0, cents: arg1}}
                  - {name: add, method: "shop.Till#add", fields: {id: arg0}}
                  - {name: audit, method: "shop.Till#audit", fields: {id: arg0}}
                  - {name: state, method: "shop.Till#setState"}
                  - {name: cancel, method: "shop.OrderId#cancel", fields: {id: this, why: arg0}}
                  - {name: hear, method: "shop.Listener#hear", fields: {id: arg0}}
                  - {name: make, method: "shop.Till#make", fields: {id: arg0}}
                  - {name: both, method: "shop.Till#both", fields: {id: arg0}}
                  - {name: refund, method: "shop.Till#refund", fields: {id: arg0}}
                  - {name: notify, method: "shop#notify", fields: {id: arg0}}
                  - {name: charge, method: "shop.Till#charge(String)", fields: {id: arg0}}
                  - {name: charged, method: "shop.Till#charge", when: return, fields: {id: arg0, receipt: return}}
                  - {name: failed, method: "shop.Till#charge", when: throw, fields: {id: arg0, why: thrown.message}}
                  - {name: save, method: "shop.Store#save", fields: {id: arg0}}
                  - {name: saved, method: "shop.Store#save", when: return, fields: {id: arg0}}
                  - {name: wait, method: "shop#wait", fields: {count: arg0, time: arg1}}
                  - {name: found, method: "shop.Till#lookUp", when: return, fields: {id: arg0, order: return}}
                """);

        assertThat(child.err().lines()).hasSize(3);
        assertThat(child.err()).contains("shop.Till#audit is an inline function", "without calling shop.Till#setState");
        assertThat(lastSight("app").blind()).containsOnlyKeys("audit", "state");
        assertThat(lastSight("app").missing()).isEmpty();

        java(
                        QUICK_START,
                        agent(
                                "compiled",
                                "channels: [{name: add, method: 'shop.Till#addAll', fields: {id: arg0}}, {name: refund, method: 'shop.TillKt#refund', fields: {id: arg0}}]"),
                        "-cp",
                        "out" + File.pathSeparator + runtime,
                        "shop.TillKt")
                .exits(0);
        assertThat(sends("compiled")).containsExactly("add([c, d])", "refund(l)");
    }

    @Test
    void shouldFindScalasMethods() throws Exception {
        String compiler = jars(Libraries.classPathOf("languages"), "scala-");
        Files.createDirectory(work.resolve("out"));
        java(
                        QUICK_START,
                        "-cp",
                        compiler,
                        "scala.tools.nsc.Main",
                        "-usejavacp",
                        "-d",
                        "out",
                        SOURCES.resolve("Till.scala"))
                .exits(0);

        Child child = run(compiler, "shop.Main", """
                channels:
                  - {name: post, method: "shop.Ledger#post(String, Int)", fields: {id: arg0, cents: arg1}}
                  - {name: send, method: "shop.Sender#send", fields: {id: arg0}}
                  - {name: add, method: "shop.Till#+=", fields: {id: arg0}}
                  - {name: check, method: "shop.Till#check", fields: {id: arg0}}
                  - {name: cancel, method: "shop.OrderId#cancel", fields: {id: this, why: arg0}}
                  - {name: put, method: "shop.Box#put", fields: {item: arg0}}
                  - {name: notify, method: "shop.tools#notifyOf", fields: {id: arg0}}
                """);

        assertThat(child.err().lines()).hasSize(1);
    }

    @Test
    void shouldFindGroovysMethodsInAScript() throws Exception {
        String groovy = jars(Libraries.classPathOf("languages"), "groovy");
        Child child = java(
                        QUICK_START,
                        agent("app", """
                channels:
                  - {name: send, method: "shop.Sender#send", fields: {id: arg0}}
                  - {name: pay, method: "shop.Register#pay", fields: {id: arg1}}
                """),
                        "-cp",
                        groovy,
                        "groovy.ui.GroovyMain",
                        SOURCES.resolve("Till.groovy"))
                .exits(0);

        assertThat(sends("app")).hasSize(2).isEqualTo(child.out().lines().toList());
        assertThat(lastSight("app").recorded()).containsExactly("pay", "send");
    }
}
