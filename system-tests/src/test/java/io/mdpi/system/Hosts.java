package io.mdpi.system;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;

/** The base of tests in which each location has a traces folder of its own, as on a host of its own, and Kafka between them. */
abstract class Hosts extends Sandbox {
    KafkaBroker broker;

    @BeforeEach
    void startBroker() throws Exception {
        broker = new KafkaBroker(this);
        write("trusted", mdpi("keygen", "alice").exits(0).out());
    }

    Path folderOf(String location) {
        return work.resolve("host-" + location.replace('/', '-'));
    }

    void trust(String location) throws Exception {
        Files.writeString(
                work.resolve("trusted"),
                mdpi("keygen", "--node", location).exits(0).out(),
                StandardOpenOption.APPEND);
    }

    Child node(String location, Object... options) throws IOException {
        return mdpi(
                "node",
                folderOf(location),
                "--location",
                location,
                "--bus",
                broker.address(),
                "--key",
                location.split("/")[0] + ".key",
                "--trust",
                "trusted",
                "--format",
                "jsonl",
                List.of(options));
    }

    Child serviceAt(String location, String rules, Class<?> main, Object... arguments) throws IOException {
        return java(
                QUICK_START,
                "-javaagent:" + AGENT + "=location=" + location + ",dir=" + folderOf(location) + ",config="
                        + write(main.getSimpleName() + ".yaml", rules),
                "-cp",
                FIXTURES,
                main.getName(),
                List.of(arguments));
    }

    Child operator(Object... command) throws IOException {
        return mdpi(List.of(command), "--bus", broker.address(), "--key", "alice.key");
    }

    /** Verdicts without their witnesses, of which there can be several. */
    static List<String> keys(String lines) {
        return lines.lines()
                .map(line -> line.replaceFirst(",\"witness\".*", ""))
                .sorted()
                .toList();
    }
}
