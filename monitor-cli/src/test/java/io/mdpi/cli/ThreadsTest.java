package io.mdpi.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mdpi.trace.TraceWriter;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Threads and the prefilter, on traces that are long enough to set them to work. */
class ThreadsTest extends Workspace {
    private static final String CONTRACTS = LEAK + """
            contract unsent: never exists p. admit(p)@clinic . not send(p)@hospital for 2d
            contract any: never exists p. withhold("p2000")@clinic . send(p)@hospital where (p matches "q[12]000")
            """;

    private static String[] patients(String prefix, int count) {
        return IntStream.range(0, count).mapToObj(number -> prefix + number).toArray(String[]::new);
    }

    /** Returns how many violations it has. */
    private int record(int count) throws IOException {
        send("clinic", "admit", "q5", "never");
        send("clinic", "withhold", patients("p", count));
        send("hospital", "send", patients("q", count));
        send(
                "hospital",
                "send",
                IntStream.range(0, 40).mapToObj(number -> "p" + 50 * number).toArray(String[]::new));
        for (String location : List.of("clinic", "hospital")) {
            try (TraceWriter writer = new Traces(traces).write(location, 1)) {
                writer.heartbeat(writer.time() + TimeUnit.DAYS.toNanos(5));
            }
        }
        return 43;
    }

    private static List<String> sorted(String lines) {
        return lines.lines().sorted().toList();
    }

    private static List<String> counts(Outcome outcome) {
        return outcome.err()
                .lines()
                .filter(line -> line.matches("(contract |  step |entries read|violations).*"))
                .toList();
    }

    @Test
    void shouldReplayToTheSameVerdictsAndCountsHoweverItGoesAboutIt() throws IOException {
        int violations = record(50_000);

        Outcome plain = replay(CONTRACTS, "--format", "jsonl", "--strategy", "migrating")
                .exits(1);
        Outcome filtered = replay(CONTRACTS, "--format", "jsonl").exits(1);
        Outcome both = replay(CONTRACTS, "--format", "jsonl", "--threads", 3).exits(1);
        Outcome threaded = replay(CONTRACTS, "--format", "jsonl", "--threads", 2, "--no-prefilter")
                .exits(1);

        assertThat(plain.out().lines()).hasSize(violations);
        assertThat(counts(plain)).contains("entries read: 100042");
        assertThat(List.of(filtered, both, threaded)).allSatisfy(other -> {
            assertThat(sorted(other.out())).isEqualTo(sorted(plain.out()));
            assertThat(counts(other)).isEqualTo(counts(plain));
        });
        assertThat(List.of(filtered.err(), both.err()))
                .allMatch(err -> err.contains("prefiltered 2 of 3 contracts: 41 keys needed"));
        assertThat(filtered.err()).contains("not prefiltered: any\n");
        assertThat(List.of(plain.err(), threaded.err())).noneMatch(err -> err.contains("prefiltered"));
    }

    @Test
    void shouldPrefilterAShortRecordingOnlyWhenAsked() throws IOException {
        leak("p1");

        assertThat(replay(LEAK).exits(1).err()).doesNotContain("prefiltered");
        assertThat(replay(LEAK, "--prefilter", "--fail-fast").exits(1).err())
                .contains("prefiltered 1 of 1 contracts: 1 key needed");
    }

    @Test
    void shouldGiveAReplaysVerdictsOnceOnNodesWithDifferentNumbersOfThreads() throws IOException {
        int violations = record(6000);
        Outcome.of("deploy", file("c.contract", CONTRACTS), "--dir", traces).exits(0);

        try (Running clinic = new Running("node", traces, "--location", "clinic", "--format", "jsonl", "--threads", 3);
                Running hospital =
                        new Running("node", traces, "--location", "hospital", "--format", "jsonl", "--threads", 2)) {
            await().atMost(Duration.ofSeconds(60))
                    .until(() -> (clinic.out() + hospital.out()).lines().count() >= violations);

            assertThat(sorted(clinic.stop().out() + hospital.stop().out()))
                    .isEqualTo(sorted(replay(CONTRACTS, "--format", "jsonl").out()));
        }
    }

    @Test
    void shouldKeepPartialMatchesWhenAMonitorIsRestartedWithMoreThreadsOrFewer() throws IOException {
        Path state = folder.resolve("state");
        send("clinic", "withhold", patients("p", 20));
        send("hospital", "send", "p0");
        monitor(LEAK, "--state", state).awaitText("\"p0\"").stop();

        String more =
                LEAK + "contract again: never exists p. withhold(p)@clinic . send(p)@hospital . send(p)@hospital\n";
        send("hospital", "send", patients("p", 20));
        Outcome second = monitor(more, "--state", state, "--threads", 4)
                .awaitText("\"p19\"")
                .stop();
        send("hospital", "send", patients("p", 20));
        Outcome third = monitor(more, "--state", state)
                .awaitText("resumed")
                .awaitText("\"p19\"")
                .stop();

        assertThat(second.err()).contains("another number of threads", "violations: 21\n");
        assertThat(third.err())
                .contains("another number of threads", "violations: 40\n")
                .doesNotContain("warning");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 65})
    void shouldRefuseANumberOfThreadsOutOfRange(int threads) throws IOException {
        leak("p1");

        assertThat(replay(LEAK, "--threads", threads).exits(2).err())
                .contains("--threads must be from 1 to 64, but is " + threads);
    }
}
