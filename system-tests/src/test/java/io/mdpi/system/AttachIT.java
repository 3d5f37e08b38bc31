package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.tools.attach.VirtualMachine;
import fixture.Web;
import io.mdpi.storage.Folders;
import io.mdpi.trace.TraceRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource("jdks")
class AttachIT extends Sandbox {
    private static final String RULES = """
            builtins: {http-client: true}
            channels:
              - {name: mark, method: 'fixture.Web#mark', fields: {what: arg0}}
              - {name: typo, method: 'fixture.Web#mrak'}
              - {name: lost, method: 'fixture.Wbe#mark'}
            """;

    AttachIT(Path jdk) {
        this.jdk = jdk;
    }

    private Child plainService(String... flags) throws IOException {
        return java(List.of(flags), "-cp", FIXTURES, Web.class.getName()).awaitOut("port");
    }

    @Test
    void shouldRecordBetweenAttachAndDetachWithClientsThatWereThereBefore() throws Exception {
        Child service = plainService();
        String call = "sync http://127.0.0.1:" + service.port() + "/x";
        service.ask(call);
        service.ask("mark before");
        List<Object> attach = List.of(
                "attach",
                service.pid(),
                "--location",
                "app",
                "--dir",
                "traces",
                "--config",
                write("rules.yaml", RULES));

        assertThat(mdpi("attach").exits(0).out()).containsPattern(service.pid() + " +fixture.Web");
        assertThat(mdpi(attach).exits(0).out()).contains("is recording location app");
        assertThat(mdpi(attach).exits(0).out()).contains("already recording");
        service.ask("mark during");
        assertThat(service.ask(call)).isEqualTo("clock true");
        assertThat(mdpi("status", service.pid()).exits(0).out())
                .contains(
                        "mark: 2 hits",
                        "  fixture.Web#mark(String)",
                        "the nearest is \"mark(String)\"",
                        "the nearest is \"fixture.Web\"",
                        "http-send 1 hits");
        mdpi("detach", service.pid()).exits(0);
        service.ask("mark after");

        assertThat(service.ask(call)).isEqualTo("clock false");
        assertThat(sends("app"))
                .containsExactly(
                        "mark(during)",
                        "http-send(POST, 127.0.0.1, /x)",
                        "mark(served)",
                        "http-reply(POST, 127.0.0.1, /x, 201)");
        assertThat(mdpi("status", "traces").exits(0).out()).containsPattern("app +detached +4 +1");
        assertThat(mdpi("detach", service.pid()).exits(2).err()).contains("not running");
        Path contracts = write(
                "c",
                "contract early: never not mark(\"before\")@app . mark(\"during\")@app contract late: never mark(\"during\")@app . not mark(\"after\")@app for 1m");
        assertThat(mdpi("replay", "traces", "--contracts", contracts, "--format", "jsonl")
                        .exits(3)
                        .json())
                .extracting(verdict -> verdict.get("reason").asText())
                .containsExactly("gap", "gap");
        mdpi("replay", "traces", "--contracts", write("d", "contract c: never mark(\"never\")@app"))
                .exits(0);
    }

    @Test
    void shouldHookALambdaThatALoadedClassMakesLater() throws Exception {
        Child service = plainService();
        mdpi(
                        "attach",
                        service.pid(),
                        "--location",
                        "app",
                        "--dir",
                        "traces",
                        "--config",
                        write("rules.yaml", "channels: [{name: note, method: 'fixture.Web.Note#write'}]"))
                .exits(0);
        service.ask("mark lambda");

        assertThat(sends("app")).containsExactly("note()");
    }

    @Test
    void shouldSayThatItMissesTheEndOfACallThatWasUnderWay() throws Exception {
        Child service = plainService();
        mdpi(
                        "attach",
                        service.pid(),
                        "--location",
                        "app",
                        "--dir",
                        "traces",
                        "--config",
                        write("rules.yaml", "channels: [{name: end, method: 'fixture.Web#main', when: return}]"))
                .exits(0);

        service.awaitThat(
                () -> recorded(TraceRecord.Gap.class, "app").toString().contains("fixture.Web#main was under way"));
    }

    @Test
    void shouldLeakNoThreadsOrDescriptorsInTwentyRounds() throws Exception {
        Child service = plainService("-XX:-UseDynamicNumberOfCompilerThreads");
        Path descriptors = Path.of("/proc/" + service.pid() + "/fd");
        String options = "location=app,dir=" + traces.root() + ",config=" + write("rules.yaml", RULES);
        VirtualMachine jvm = VirtualMachine.attach(Long.toString(service.pid()));
        List<Integer> afterFirst = null;
        Supplier<List<Integer>> usage = () -> List.of(
                Folders.names(descriptors).size(),
                Folders.names(descriptors.resolveSibling("task")).size());
        for (int round = 0; round <= 20; round++) {
            jvm.loadAgent(AGENT.toString(), "r\nattach\n" + options);
            service.ask("mark " + round);
            jvm.loadAgent(AGENT.toString(), "r\ndetach");
            afterFirst = afterFirst == null ? usage.get() : afterFirst;
        }
        jvm.detach();

        // The JVM may add a collector thread or two; a leak would add twenty.
        assertThat(usage.get().get(0)).isLessThanOrEqualTo(afterFirst.get(0) + 1);
        assertThat(usage.get().get(1)).isLessThanOrEqualTo(afterFirst.get(1) + 3);
        assertThat(sends("app")).hasSize(21).doesNotHaveDuplicates();
    }

    @Test
    void shouldKeepNoMoreForAnAdapterThatBeginsAgainAndAgain() throws Exception {
        Child service = plainService();
        String call = "sync http://127.0.0.1:" + service.port() + "/x";
        String options = "r\nattach\nlocation=app,dir=" + traces.root() + ",config=";
        Path on = write("on.yaml", "builtins: {http-client: true}");
        Path off = write("off.yaml", "builtins: {http-client: false}");
        VirtualMachine jvm = VirtualMachine.attach(Long.toString(service.pid()));
        List<Integer> wirings = new ArrayList<>();
        for (int round = 1; round <= 8; round++) {
            jvm.loadAgent(AGENT.toString(), options + off);
            jvm.loadAgent(AGENT.toString(), options + on);
            assertThat(service.ask(call)).isEqualTo("clock true");
            if (round % 4 == 0) {
                wirings.add(instances(service, "io.mdpi.agent.wiring.Wiring"));
            }
        }
        jvm.detach();

        // A thread may still refer to the hook of its last call. A leak would add four.
        assertThat(wirings.get(1)).isLessThanOrEqualTo(wirings.get(0) + 1);
        assertThat(sends("app"))
                .filteredOn(send -> send.startsWith("http-send"))
                .hasSize(8);
    }

    private int instances(Child service, String type) throws Exception {
        String histogram = start(
                        jdk.resolve("bin/jcmd"), "-J-XX:TieredStopAtLevel=1", service.pid(), "GC.class_histogram")
                .exits(0)
                .out();
        return histogram
                .lines()
                .map(line -> line.strip().split(" +", -1))
                .filter(row -> row.length > 3 && row[3].equals(type))
                .map(row -> Integer.parseInt(row[1]))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void shouldNameTheCauseAndTheRemedyOfAFailedAttach() throws Exception {
        Child other = start("sleep", "600");

        assertThat(mdpi("attach", other.pid()).exits(2).err()).contains("is no JVM");
        assertThat(other.handle().isAlive()).isTrue();
        assertThat(mdpi("attach", plainService("-XX:-EnableDynamicAgentLoading").pid())
                        .exits(4)
                        .err())
                .contains("restart it with -XX:+EnableDynamicAgentLoading");
        assertThat(mdpi("attach", plainService("-XX:+DisableAttachMechanism").pid())
                        .exits(4)
                        .err())
                .contains("-XX:+DisableAttachMechanism");
        assertThat(mdpi("attach", plainService().pid(), "--option", "quota=1")
                        .exits(2)
                        .err())
                .contains("quota: expected a size");
    }
}
