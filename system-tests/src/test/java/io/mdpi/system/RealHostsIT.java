package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import fixture.Crowd;
import fixture.Web;
import fixture.boot.Shop;
import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceRecord;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.ZooDefs;
import org.apache.zookeeper.ZooKeeper;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.loader.tools.Library;
import org.springframework.boot.loader.tools.LibraryScope;
import org.springframework.boot.loader.tools.Repackager;

/** The kinds of service that break agents. Every count is exact. */
@ParameterizedClass
@MethodSource("jdks")
class RealHostsIT extends Sandbox {
    RealHostsIT(Path jdk) {
        this.jdk = jdk;
    }

    @Test
    void shouldRecordASpringBootFatJar() throws Exception {
        Path jar = Libraries.jar(work.resolve("shop.jar"), Shop.class, Map.of("Main-Class", Shop.class.getName()));
        new Repackager(jar.toFile()).repackage(callback -> {
            for (String library : Libraries.jars(
                    "/springframework/",
                    "/tomcat/",
                    "/micrometer/",
                    "/jakarta/annotation/",
                    "commons-logging",
                    "jspecify",
                    "slf4j",
                    "/byte-buddy/")) {
                callback.library(new Library(new File(library), LibraryScope.COMPILE));
            }
        });
        Child shop = java(
                agent(
                        "shop",
                        "builtins: {servlet: true}\nchannels: [{name: order, method: 'fixture.boot.Shop#order', fields: {id: arg0}}]"),
                "-jar",
                jar);
        Child client = java("-cp", FIXTURES, Web.class.getName());
        for (int id = 0; id < 10; id++) {
            assertThat(client.ask("sync http://127.0.0.1:" + shop.port() + "/orders/" + id))
                    .isEqualTo("ordered " + id);
        }
        shop.exits(0);

        assertThat(sends("shop"))
                .hasSize(30)
                .doesNotHaveDuplicates()
                .contains("http-request(POST, /orders/9)", "order(9)", "http-response(POST, /orders/9, 200)");
        assertThat(recorded(TraceRecord.Gap.class, "shop")).isEmpty();
    }

    @Test
    void shouldRecordANamedModuleAndALoaderThatDoesNotDelegate() throws Exception {
        Libraries.compile(
                "-d",
                work.resolve("modules/app"),
                write("src/module-info.java", "module app {}"),
                write("src/app/Main.java", """
                package app;
                public class Main {
                    private record Secret(int number) {}
                    static void send(Secret secret) {}
                    public static void run(int number) { send(new Secret(number)); }
                    public static void main(String[] arguments) throws Exception {
                        run(1);
                        java.net.URL[] path = {new java.io.File("modules/app").toURI().toURL()};
                        new java.net.URLClassLoader(path, null).loadClass("app.Main").getMethod("run", int.class).invoke(null, 2);
                    }
                }"""));
        Child child = java(
                        agent("app", "channels: [{name: send, method: 'app.Main#send', fields: {n: arg0.number}}]"),
                        "-p",
                        "modules",
                        "-m",
                        "app/app.Main")
                .exits(0);

        assertThat(child.err().lines()).hasSize(1);
        assertThat(sends("app")).containsExactly("send(1)", "send(2)");
    }

    @Test
    void shouldRecordTenThousandThreadsAndKeepTheirInterrupts() throws Exception {
        Child child = service(
                        "app",
                        "channels: [{name: send, method: 'fixture.Crowd#send', fields: {thread: arg0, padding: arg1}}]",
                        Crowd.class)
                .exits(0);

        assertThat(child.out()).isEqualTo("finished true, wrong flags 0\n");
        assertThat(recorded(Entry.class, "app").stream()
                        .collect(Collectors.groupingBy(entry -> entry.values().get(0), Collectors.counting()))
                        .values())
                .hasSize(Crowd.THREADS)
                .containsOnly((long) Crowd.SENDS);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void shouldRecordBesideOpenTelemetry(boolean oursFirst) throws Exception {
        List<String> agents = new ArrayList<>(List.of("-javaagent:" + Libraries.OPEN_TELEMETRY));
        agents.add(oursFirst ? 0 : 1, agent("app"));
        List<String> noExport = Stream.of("traces", "metrics", "logs")
                .map(signal -> "-Dotel." + signal + ".exporter=none")
                .toList();
        Child child = java(noExport, agents, "-cp", FIXTURES, Web.class.getName());
        for (String how : List.of("sync", "async", "url")) {
            assertThat(child.ask(how + " http://127.0.0.1:" + child.port() + "/" + how))
                    .isEqualTo("clock true");
        }

        assertThat(sends("app")).hasSize(12).doesNotHaveDuplicates();
        assertThat(recorded(TraceRecord.Gap.class, "app")).isEmpty();
    }

    @Test
    void shouldRunTheZooKeeperExample() throws Exception {
        int writes = 100;
        List<Integer> ports = Libraries.freePorts(9);
        Path example = ROOT.resolve("examples/zookeeper");
        String members = IntStream.range(0, 3)
                .mapToObj(id -> "server.%d=127.0.0.1:%d:%d\n".formatted(id + 1, ports.get(3 + id), ports.get(6 + id)))
                .collect(Collectors.joining());
        List<Child> servers = new ArrayList<>();
        for (int id = 1; id <= 3; id++) {
            write("zk" + id + "/myid", id + "\n");
            Path settings = write(
                    "zk" + id + ".cfg",
                    "tickTime=2000\ninitLimit=10\nsyncLimit=10\nadmin.enableServer=false\nclientPortAddress=127.0.0.1\ndataDir=%s\nclientPort=%d\n%s"
                            .formatted(work.resolve("zk" + id), ports.get(id - 1), members));
            servers.add(java(
                    agent("zk/" + id, Files.readString(example.resolve("rules.yaml"))),
                    "-cp",
                    Libraries.classPath(),
                    "org.apache.zookeeper.server.quorum.QuorumPeerMain",
                    settings));
        }
        for (int id = 0; id < 3; id++) {
            try (ZooKeeper client = new ZooKeeper("127.0.0.1:" + ports.get(id), 30_000, event -> {})) {
                servers.get(id).awaitThat(() -> client.getState().isConnected());
                for (int write = 0; write < writes; write++) {
                    client.create("/n", new byte[0], ZooDefs.Ids.OPEN_ACL_UNSAFE, CreateMode.PERSISTENT_SEQUENTIAL);
                }
            }
        }
        for (Child server : servers) {
            server.terminate().exitCode();
        }

        long commits = traces.locations().stream()
                .flatMap(location -> sends(location).stream())
                .filter(send -> send.startsWith("broadcast(4,"))
                .count();
        assertThat(commits).as("the writes, and each session's start and end").isGreaterThanOrEqualTo(3 * (writes + 2));
        assertThat(mdpi("replay", traces.root(), "--contracts", example.resolve("zab.contract"))
                        .exits(0)
                        .err())
                .doesNotContain("warning");
        assertThat(mdpi("replay", traces.root(), "--contracts", example.resolve("wrong.contract"), "--format", "jsonl")
                        .exits(1)
                        .json())
                .hasSize((int) commits);
    }
}
