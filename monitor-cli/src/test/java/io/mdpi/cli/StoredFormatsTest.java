package io.mdpi.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Times;
import io.mdpi.trace.TraceWriter;
import io.mdpi.trace.Traces;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import io.mdpi.trace.VectorClock;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What a release stored must open in every later one, so these recordings never change. Each has a stopped service's
 * queue, a killed one's ring, an import, a deployment, a monitor that waits in a mailbox, and one in a checkpoint.
 * Version 2 also has coverage, timebases, and the note of a run that was not recorded.
 */
class StoredFormatsTest {
    private static final Path FIXTURES = Path.of("src/test/resources/formats");

    @TempDir
    Path root;

    private void unpack(String name) throws IOException {
        try (ZipFile zip = new ZipFile(FIXTURES.resolve(name).toFile())) {
            for (ZipEntry file : Collections.list(zip.entries())) {
                Files.createDirectories(root.resolve(file.getName()).getParent());
                Files.copy(zip.getInputStream(file), root.resolve(file.getName()));
                // A comment gives the length of a file whose zeros at the end were left out.
                if (file.getComment() != null) {
                    try (RandomAccessFile whole =
                            new RandomAccessFile(root.resolve(file.getName()).toFile(), "rw")) {
                        whole.setLength(Long.parseLong(file.getComment()));
                    }
                }
            }
        }
    }

    /**
     * The contracts withhold . send and ask . not answer run as migrating monitors, orchestrated from the hospital, and in
     * mdpi monitor. The checkpoints hold the monitors of p1 and the open absences. Those of p2 are in unread mail, and the
     * leak of p0 has been reported. Version 3 also has not withhold . send, which only the files of its past can satisfy.
     */
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void shouldResumeWhatWasRunning(int version) throws IOException {
        unpack("running-" + version + ".zip");
        Path traces = root.resolve("traces");
        Recorder service = Recorder.start(new Traces(traces), "hospital", Recorder.Limits.DEFAULT, warning -> {});
        for (String patient : List.of("p1", "p2")) {
            BytesOut values = new BytesOut();
            ValueCodec.writeText(values, patient);
            service.send(service.register(new Shape("send", List.of("patient"), "")), values);
        }
        service.close(Duration.ofSeconds(60));

        try (Running clinic = new Running("node", traces, "--location", "clinic", "--format", "jsonl");
                Running hospital = new Running("node", traces, "--location", "hospital", "--format", "jsonl")) {
            await().atMost(Duration.ofSeconds(60))
                    .untilAsserted(() -> assertThat(violations(clinic.out() + hospital.out()))
                            .hasSizeGreaterThan(5));
            assertThat(violations(clinic.stop().out() + hospital.stop().out()))
                    .containsExactlyInAnyOrder(
                            "leak p1", "leak p2", "late p1", "hub_leak p1", "hub_leak p2", "hub_late p1");
            assertThat(List.of(clinic.err(), hospital.err())).allMatch(err -> err.contains("resumed from"));
            // They were recorded under an earlier date, which shows until the machine that recorded them restarts.
            assertThat((clinic.err() + hospital.err()).lines())
                    .noneMatch(line -> line.startsWith("warning") && !line.contains("the clock was set"));
        }

        Path verdicts = root.resolve("verdicts.jsonl");
        Outcome monitor = new Running(
                        "monitor",
                        traces,
                        "--contracts",
                        root.resolve("all.contract"),
                        "--state",
                        root.resolve("state"),
                        "--verdicts",
                        verdicts)
                .awaitText("VIOLATION late")
                .stop();
        assertThat(monitor.err()).contains("resumed from", "entries read: 3\n");
        assertThat(violations(Files.readString(verdicts)))
                .containsExactlyInAnyOrder("leak p0", "leak p1", "leak p2", "late p1");
    }

    /** Two threads of the hospital hold the monitors of leak, each for some of six patients. The second alone has those of any. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void shouldResumeLanesOnAnyNumberOfThreads(int threads) throws IOException {
        unpack("lanes-129.zip");
        Traces traces = new Traces(root.resolve("traces"));
        List<String> patients = List.of("p1", "p2", "p3", "p4", "p5", "p6");
        long time = Times.of(Instant.parse("2026-01-05T10:00:00Z"));
        for (String patient : patients) {
            // A monitor that went to the other lane this time would give a second verdict.
            append(traces, "clinic", time, "withhold", patient);
        }
        for (String patient : patients) {
            append(traces, "hospital", time + 1_000_000_000, "send", patient);
        }
        append(traces, "hospital", time + 2_000_000_000, "close", "ward");

        try (Running node = new Running("node", traces.root(), "--all", "--stay", "--threads", threads)) {
            await().atMost(Duration.ofSeconds(60))
                    .untilAsserted(() ->
                            assertThat(node.out()).contains("VIOLATION any").contains(patients));
            Outcome outcome = node.stop();

            assertThat(outcome.out().split("VIOLATION leak", -1)).hasSize(1 + patients.size());
            assertThat(outcome.err())
                    .contains("violations: 7\n", "inconclusive: 0\n")
                    .doesNotContain("losses");
            assertThat(outcome.err().contains("another number of threads")).isEqualTo(threads != 2);
        }
    }

    /**
     * The shop is the home of four stores. It holds the monitors of refunded and the keys, and the stores their totals, of which
     * a is at 7. The total of b is in the unread mail of store/3, with the part of another store.
     */
    @Test
    void shouldResumeTotalsAndHomes() throws IOException {
        unpack("routing-4.zip");
        Traces traces = new Traces(root.resolve("traces"));
        long time = Times.of(Instant.parse("2026-01-05T10:00:00Z"));
        append(traces, "store/2", time, "pay", "a", "4");
        append(traces, "shop", time + 1_000_000_000, "order", "a");
        for (String store : List.of("store/1", "store/2", "store/3", "store/4")) {
            append(traces, store, time + 2_000_000_000, "refund", store.equals("store/3") ? "c" : "none");
        }

        try (Running node = new Running("node", traces.root(), "--all", "--stay")) {
            await().atMost(Duration.ofSeconds(60))
                    .untilAsserted(
                            () -> assertThat(node.out().split("VIOLATION", -1)).hasSizeGreaterThan(3));
            Outcome outcome = node.stop();
            assertThat(outcome.out()).contains("VIOLATION refunded", "store/3", " was 11", " was 25");
            assertThat(outcome.err())
                    .contains("violations: 3\n", "entries read: 6\n")
                    .doesNotContain("warning");
        }
    }

    private static void append(Traces traces, String location, long time, String channel, String... values)
            throws IOException {
        try (TraceWriter writer = traces.write(location, 1)) {
            writer.append(
                    time,
                    new Shape(channel, List.of("c", "n").subList(0, values.length), ""),
                    Stream.of(values).map(Value::text).toList(),
                    VectorClock.EMPTY);
        }
    }

    private static List<String> violations(String lines) {
        return lines.lines()
                .map(line -> line.replaceAll(".*\"violation\",\"contract\":\"(\\w+)\".*\"p\":\"(\\w+)\".*", "$1 $2"))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void shouldOpenWhatWasStored(int version) throws IOException {
        unpack("version-" + version + ".zip");

        assertThat(dump(root).replaceAll(",\"trace\":\"\\w+\"", ""))
                .as("but for the ids, which these releases did not print")
                .isEqualTo(Files.readString(FIXTURES.resolve("version-" + version + ".jsonl")));
        assertThat(firstVerdictOfNode("server").out())
                .contains(
                        "\"contract\":\"served\",\"location\":\"server\",\"index\":0",
                        "\"location\":\"client\",\"index\":0");

        Recorder client = Recorder.start(new Traces(root), "client", Recorder.Limits.DEFAULT, warning -> {});
        client.send(client.register(new Shape("answer", List.of(), "")), new BytesOut());
        client.close(Duration.ofSeconds(60));
        assertThat(Outcome.of("status", root).exits(0).out()).containsPattern("client +stopped +3 ");
        Outcome resumed = firstVerdictOfNode("client");
        assertThat(resumed.out()).contains("\"contract\":\"answered\",\"location\":\"client\",\"index\":2");
        assertThat(resumed.err()).contains("entries read: 1\n", "migrations: 0\n");
    }

    /** A server whose client's trace was begun again, and a killed service whose clock is still in its ring. */
    @Test
    void shouldOpenContinueAndImportTracesWhoseClocksHaveIds(@TempDir Path other) throws IOException {
        unpack("trace-3.zip");
        Path expected = FIXTURES.resolve("trace-3.jsonl");

        assertThat(dump(root)).isEqualTo(Files.readString(expected));
        Outcome.of("import", expected, "--out", other).exits(0);
        assertThat(dump(other)).isEqualTo(Files.readString(expected));

        Recorder killed = Recorder.start(new Traces(root), "killed", Recorder.Limits.DEFAULT, warning -> {});
        killed.send(killed.register(new Shape("again", List.of(), "")), new BytesOut());
        killed.close(Duration.ofSeconds(60));
        assertThat(dump(root))
                .containsPattern("\"again\".*\"traces\":\\{\"client\":\"abc\"},\"recreated\":\\[\"client\"]");
        assertThat(Outcome.of("status", root).exits(0).out())
                .containsPattern("killed +stopped +2 +1 +2 ")
                .containsPattern("server +died +2 +0 +0 ");
    }

    private static String dump(Path traces) {
        return Outcome.of("dump", traces, "--format", "jsonl", "--all").exits(0).out();
    }

    // The skew is so large that only the stored causal clock can order entries of two locations.
    private Outcome firstVerdictOfNode(String location) {
        return new Running("node", root, "--location", location, "--skew", "1h", "--format", "jsonl")
                .awaitText("violation")
                .stop()
                .exits(1);
    }
}
