package io.mdpi.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.tools.attach.VirtualMachine;
import fixture.Settings;
import fixture.Store;
import io.mdpi.trace.TraceRecord;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The agent must start on whatever a service runs on, and leave it as it was. */
class HostsAsTheyComeIT extends Sandbox {
    private static final String RULES = """
            builtins: {http-client: true}
            channels:
              - {name: ship, method: "fixture.Store#ship", fields: {id: arg0}}
              - {name: pack, method: "fixture.Store#pack", when: return, fields: {id: arg0.id}, hash: id}
            """;

    /**
     * The JDK classes that may read a setting, and that the agent cannot do without: for jars, files and the JDK's image,
     * and a few whose settings are for debugging, or are read at each use. docs/agent.md lists the settings that matter.
     */
    private static final Pattern NEEDED = Pattern.compile(String.join(
            "|",
            "java/util/(jar|zip)/.*",
            "jdk/internal/(jimage|util/jar)/.*",
            "sun/security/(util/(SignatureFileVerifier|Debug)|action/.*)",
            "sun/nio/fs/.*",
            "sun/nio/ch/(IO)?Util",
            "java/nio/file/FileSystems\\$DefaultFileSystemHolder",
            "java/net/URLConnection",
            "sun/net/www/protocol/file/FileURLConnection",
            "java/lang/(ThreadLocal|reflect/Proxy.*)",
            "java/util/(TimeZone|Arrays\\$LegacyMergeSort)",
            "jdk/internal/util/random/RandomSupport",
            "jdk/internal/vm/VMSupport"));

    private void assertRecords(Object... flags) throws Exception {
        Child child = java(
                        List.of(flags),
                        agent("shop", RULES),
                        "-cp",
                        FIXTURES,
                        Store.class.getName(),
                        "ship:1",
                        "many:30000")
                .exits(0);

        assertThat(child.err()).doesNotContain("cannot", "not recording");
        assertThat(sends("shop")).hasSize(60_002).startsWith("ship(1)").doesNotContain("pack(?)");
        assertThat(recorded(TraceRecord.Gap.class, "shop")).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldRecordOnTheSmallestRuntime(Path home) throws Exception {
        jdk = home;
        assertRecords("--limit-modules", "java.base,java.instrument");
    }

    @Test
    void shouldRecordFromTheBootClassPath() throws Exception {
        assertRecords("-Xbootclasspath/a:" + AGENT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"tr TR", "ar EG", "th TH TH"})
    void shouldRecordInAnyLocale(String locale) throws Exception {
        String[] parts = (locale + " ").split(" ", -1);
        assertRecords(
                "-Duser.language=" + parts[0],
                "-Duser.country=" + parts[1],
                "-Duser.variant=" + parts[2],
                "-Dfile.encoding=US-ASCII");
    }

    @Test
    void shouldRecordUnderASecurityManagerThatTrustsItsJar() throws Exception {
        assumeTrue(Runtime.version().feature() < 24, "later JVMs have no security manager");
        Child untrusted = java(
                        "-Djava.security.manager",
                        agent("shop", RULES),
                        "-cp",
                        FIXTURES,
                        Store.class.getName(),
                        "ship:1")
                .exits(0);
        assertThat(untrusted.err()).contains("grant the agent's jar java.security.AllPermission");

        write("agent.policy", "grant codeBase \"" + AGENT.toUri() + "\" { permission java.security.AllPermission; };");
        assertRecords("-Djava.security.manager", "-Djava.security.policy=agent.policy");
    }

    @Test
    void shouldLetAnOldJvmStartAndLeaveAGap() throws Exception {
        Path jar = Files.copy(AGENT, work.resolve("agent.jar"));
        try (FileSystem files = FileSystems.newFileSystem(jar)) {
            for (String name : List.of("Agent", "Launch")) {
                assertThat(Files.readAllBytes(files.getPath("io/mdpi/agent/" + name + ".class"))[7])
                        .as("Java 8's class version")
                        .isEqualTo((byte) 52);
            }
            // To this JVM, the rest is now what it is to Java 11.
            byte[] loader = Files.readAllBytes(files.getPath("io/mdpi/agent/HiddenLoader.class"));
            loader[7] = 120;
            Files.write(files.getPath("io/mdpi/agent/HiddenLoader.class"), loader);
        }

        Child old = java(
                        agent("shop", RULES).replace(AGENT.toString(), jar.toString()),
                        "-cp",
                        FIXTURES,
                        Store.class.getName(),
                        "ship:1")
                .exits(0);
        service("shop", RULES, Store.class, "ship:2").exits(0);

        assertThat(old.err().lines()).singleElement().asString().contains("needs Java 17 or later");
        assertThat(old.out()).contains("ship:1 -> done");
        assertThat(verdictsOf("not ship(1)@shop . ship(2)@shop"))
                .singleElement()
                .asString()
                .contains("gap: ", "needs Java 17");
    }

    @Test
    void shouldRecordNoToolThatInheritsTheAgent() throws Exception {
        Map<String, String> inherited = Map.of("JAVA_TOOL_OPTIONS", "'" + agent("shop", RULES) + "'");
        Path source = write("Health.java", "public class Health { public static void main(String[] a) {} }");

        startWith(inherited, jdk.resolve("bin/keytool"), "-help").exits(0);
        startWith(inherited, jdk.resolve("bin/jar"), "--version").exits(0);
        startWith(inherited, jdk.resolve("bin/java"), "-version").exits(0);
        startWith(inherited, ROOT.resolve("scripts/mdpi"), "--version").exits(0);
        assertThat(traces.locations()).isEmpty();

        Child shop = startWith(inherited, jdk.resolve("bin/java"), "-cp", FIXTURES, Store.class.getName());
        shop.ask("mark:up");
        startWith(inherited, jdk.resolve("bin/java"), source).exits(0);
        assertThat(traces.locations()).containsExactly("shop", "shop/2");

        Child monitor = mdpi(
                "monitor",
                "traces",
                "--contracts",
                write("c", "contract late: never ship(1)@shop . not ship(2)@shop for 100ms"));
        shop.ask("ship:1");
        monitor.awaitOut("VIOLATION late");
    }

    @Test
    void shouldLetGoOfItsRingAtADetach() throws Exception {
        Child shop = java("-cp", FIXTURES, Store.class.getName());
        shop.ask("mark:up");
        VirtualMachine jvm = VirtualMachine.attach(Long.toString(shop.pid()));
        for (int round = 0; round < 4; round++) {
            jvm.loadAgent(
                    AGENT.toString(),
                    "r\nattach\nlocation=shop,dir=" + traces.root() + ",config=" + write("rules.yaml", RULES));
            shop.ask("many:100");
            jvm.loadAgent(AGENT.toString(), "r\ndetach");
        }
        jvm.detach();

        assertThat(sends("shop")).hasSize(800);
        await().atMost(Child.PATIENCE).untilAsserted(() -> {
            shop.ask("collect:now");
            assertThat(Files.readString(Path.of("/proc/" + shop.pid() + "/maps")))
                    .doesNotContain(".ring", ".cq4");
        });
    }

    private Child settingsWithAgentAtWork(Object... flags) throws IOException {
        Child child = java(
                List.of(flags),
                agent(
                        "app",
                        "builtins: {kafka: true, http-client: true, url-connection: true}\nchannels: [{name: s, method: 'fixture.Settings#send', fields: {n: arg0.length}}, {name: h, method: 'other.Missing#send', fields: {n: arg0}, hash: n}]"),
                "-cp",
                FIXTURES,
                Settings.class.getName());
        return child.awaitThat(
                () -> recorded(TraceRecord.Heartbeat.class, "app").size() > 1
                        && traces.unstored("app") == 0
                        && !sends("app").isEmpty());
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldLetTheServiceMakeItsOwnJdkSettings(Path home) throws Exception {
        jdk = home;
        write("extra.security", "shop.flag=on\n");
        Child child = settingsWithAgentAtWork();
        child.type("go");

        assertThat(child.exits(0).out()).isEqualTo("Asia/Tokyo true on\n");
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldInitialiseNoOtherJdkClassThatReadsASetting(Path home) throws Exception {
        jdk = home;
        Path idle = Libraries.jar(
                work.resolve("idle.jar"), Settings.class, Map.of("Premain-Class", Settings.class.getName()));
        java("-Xlog:class+init=info:file=without.log", "-javaagent:" + idle, "-cp", FIXTURES, Settings.class.getName())
                .exits(0);
        settingsWithAgentAtWork("-Xlog:class+init=info:file=with.log").exits(0);

        Set<String> added = initialised("with.log");
        added.removeAll(initialised("without.log"));
        try (FileSystem image = FileSystems.newFileSystem(URI.create("jrt:/"), Map.of("java.home", home.toString()))) {
            assertThat(added)
                    .hasSizeGreaterThan(100)
                    .filteredOn(name -> readsASetting(image, name))
                    .isNotEmpty()
                    .allMatch(NEEDED.asMatchPredicate());
        }
    }

    private Set<String> initialised(String log) throws IOException {
        return Pattern.compile("Initializing '((?:java|javax|jdk|sun|com/sun)/[\\w/$]+)'")
                .matcher(Files.readString(work.resolve(log)))
                .results()
                .map(found -> found.group(1))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    // By the names in its class file, which errs towards too many.
    private static boolean readsASetting(FileSystem image, String name) {
        try (Stream<Path> modules = Files.list(image.getPath("/modules"))) {
            Optional<Path> file = modules.map(module -> module.resolve(name + ".class"))
                    .filter(Files::exists)
                    .findAny();
            String constants = file.isEmpty() ? "" : Files.readString(file.get(), ISO_8859_1);
            return Pattern.compile(
                                    "Get(Property|Boolean|Integer|Long)Action|getProperty|privilegedGet|SecurityProperties|loadLibrary")
                            .matcher(constants)
                            .find()
                    || (constants.contains("getBoolean") && constants.contains("(Ljava/lang/String;)Z"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
