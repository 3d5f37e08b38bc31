package io.mdpi.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What a release stored must open in every later one, so these recordings never change. Each has a stopped service's
 * queue, a killed one's ring, an import, a deployment, a monitor that waits in a mailbox, and one in a checkpoint.
 * Version 2 also has coverage, timebases, and the note of a run that was not recorded.
 */
class StoredFormatsTest {
    @TempDir
    Path root;

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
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
        assertThat(firstVerdictOfNode("server").out())
                .contains(
                        "\"contract\":\"served\",\"location\":\"server\",\"index\":0",
                        "\"location\":\"client\",\"index\":0");

        Recorder client = Recorder.start(new Traces(root), "client", Recorder.Limits.DEFAULT, warning -> {});
        client.send(client.register(new Shape("answer", List.of(), "")), new BytesOut());
        client.close(Duration.ofSeconds(60));
        Outcome resumed = firstVerdictOfNode("client");
        assertThat(resumed.out()).contains("\"contract\":\"answered\",\"location\":\"client\",\"index\":2");
        assertThat(resumed.err()).contains("entries read: 1\n", "migrations: 0\n");
    }

    // The skew is so large that only the stored causal clock can order entries of two locations.
    private Outcome firstVerdictOfNode(String location) {
        return new Running("node", root, "--location", location, "--skew", "1h", "--format", "jsonl")
                .awaitText("violation")
                .stop()
                .exits(1);
    }
}
