package io.mdpi.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mdpi.cli.node.ChronicleMailbox;
import io.mdpi.cli.node.Cluster;
import io.mdpi.cli.output.Format;
import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.history.Order;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.Settings;
import io.mdpi.runtime.TraceStore;
import io.mdpi.text.Durations;
import io.mdpi.trace.Traces;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What a release stored must open in every later one, so these recordings never change. Each has a stopped service's
 * queue, a killed one's ring, an import, a deployment, and a monitor that waits in a mailbox.
 */
class StoredFormatsTest {
    @TempDir
    Path root;

    @ParameterizedTest
    @ValueSource(ints = 1)
    void shouldOpenWhatWasStored(int version) throws IOException {
        Path fixtures = Path.of("src/test/resources/formats");
        try (ZipFile zip =
                new ZipFile(fixtures.resolve("version-" + version + ".zip").toFile())) {
            for (ZipEntry file : Collections.list(zip.entries())) {
                Files.createDirectories(root.resolve(file.getName()).getParent());
                Files.copy(zip.getInputStream(file), root.resolve(file.getName()));
            }
        }

        assertThat(Outcome.of("dump", root, "--format", "jsonl", "--all")
                        .exits(0)
                        .out())
                .isEqualTo(Files.readString(fixtures.resolve("version-" + version + ".jsonl")));
        assertThat(firstVerdictOfNode("server"))
                .contains(
                        "\"contract\":\"served\",\"location\":\"server\",\"index\":0",
                        "\"location\":\"client\",\"index\":0");
    }

    // The skew is so large that only the stored causal clock can order the two entries.
    private String firstVerdictOfNode(String location) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Terminal terminal = new Terminal(out, OutputStream.nullOutputStream(), false);
        Cluster cluster = new Cluster(new Traces(root));
        try (Reporter reporter = new Reporter(terminal, Format.JSONL, null, Reporter.Run.LIVE);
                ChronicleMailbox mailbox = new ChronicleMailbox(cluster, location);
                Engine engine = new Engine(
                        Settings.of(new Order(Durations.parse("1h"))),
                        TraceStore.of(cluster.traces()),
                        mailbox,
                        location::equals,
                        reporter)) {
            Node node = new Node(cluster, location, engine, mailbox, reporter, terminal);
            await().pollInSameThread().until(() -> !node.poll() && out.size() > 0);
        }
        return out.toString(UTF_8);
    }
}
