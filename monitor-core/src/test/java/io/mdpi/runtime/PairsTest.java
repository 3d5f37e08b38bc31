package io.mdpi.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.contract.ContractParser;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.runtime.api.Settings;
import io.mdpi.syntax.Source;
import io.mdpi.trace.TraceRecord;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Contracts on pairs, whose matches a replay puts off. Set {@code -Dmdpi.seeds} for a longer run. */
class PairsTest {
    private static final int SEEDS = Integer.getInteger("mdpi.seeds", 400);
    private static final String LOCK_ORDER =
            "acq(u, b) . not rel(u, b) . acq(u, a) . acq(t, a) . not rel(t, a) . acq(t, b)";
    private static final List<String> PATTERNS = List.of(
            LOCK_ORDER,
            "acq(u, b) . not rel(u, b) . acq(u, a) where (a != b) . acq(t, a) where (t != u) . not rel(t, a) . acq(t, b)",
            "acq(_, a) . acq(_, b) . rel(_, b) . rel(_, a)",
            "acq(_, a) . not rel(_, a) . acq(_, b) . not rel(_, a) . rel(_, b)",
            "acq(_, a) . not rel(_, a) . acq(t, b) . not rel(_, a) . rel(t, b) . acq(u, a)",
            "acq(_, a) . not acq(_, a) . acq(t, b) . not acq(_, a) . rel(t, _)",
            "(acq(u, a) . acq(t, a) . rel(t, b) . rel(u, b)) within 60ms",
            "acq(u, a) . (acq(t, a) . not acq(t, a) . rel(t, _) within 30ms) . rel(u, b)",
            "acq(u, a) . acq(t, b) . not rel(t, b) for 10ms . rel(u, b)",
            "acq(u, a) . acq(_, b) where (a < b) . rel(_, b) . rel(u, _)",
            "acq(u, a) . rel(t, a) . acq(t, b) . not rel(u, b) for 20ms");

    private static String contract(String pattern) {
        return "contract c: never exists u, t, a, b. " + pattern.replaceAll("((acq|rel)\\([^)]*\\))", "$1@app");
    }

    private static Findings replay(String contract, Script script, Strategy strategy, Settings settings) {
        return Findings.replay(Findings.compile(contract, strategy, Align.EXACT), script, settings);
    }

    @Test
    void shouldGiveTheVerdictsOfTheBruteForceMatcher() {
        long violations = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed * 7919L);
            String contract = contract(PATTERNS.get(seed % PATTERNS.size()));
            List<String> locks =
                    random.nextInt(3) == 0 ? List.of("1", "#1", "1.0", "#1.0", "2", "3") : List.of("1", "2", "3", "4");
            List<String> places = random.nextInt(8) == 0 ? List.of("app", "app", "app/2") : List.of("app");
            Script script = new Script();
            for (int count = 0; count < 26; count++) {
                script.add(5 * count + " " + places.get(random.nextInt(places.size()))
                        + (random.nextInt(5) < 3 ? " acq" : " rel") + " thread=t" + random.nextInt(3) + " lock="
                        + locks.get(random.nextInt(locks.size())));
            }
            script.records.values().forEach(trace -> trace.add(new TraceRecord.Stop(Generator.END)));
            Set<String> expected = new BruteForce(
                            ContractParser.parse(new Source("test", contract)).get(0),
                            script.entries(),
                            0,
                            Generator.END)
                    .verdicts();
            Settings settings = new Settings(
                            new Order(0L), false, Settings.DEFAULT_MAX_WAITING, new History.Memory(4, 2))
                    .withSpeed(new Settings.Speed(1, Settings.Speed.NEVER, 1 + random.nextInt(4)));

            Findings found =
                    replay(contract, script, seed % 7 == 0 ? Strategy.CHOREOGRAPHED : Strategy.MIGRATING, settings);

            found.assertAre(expected, false, "seed " + seed + ": " + contract);
            violations += expected.size();
        }
        assertThat(violations).isGreaterThan(5L * SEEDS);
    }

    @ParameterizedTest
    @CsvSource({"1, 1, 1.0", "1.0, #1, 1"})
    void shouldNotTakeAnotherSpellingOfALockForItsRelease(String first, String second, String released) {
        Script script = Script.of(
                "0 app acq t=u l=B",
                "0 app acq t=u l=" + first,
                "0 app rel t=u l=B",
                "1 app acq t=v l=C",
                "1 app acq t=v l=" + first,
                "1 app rel t=v l=C",
                "2 app acq t=t l=" + second,
                "3 app rel t=t l=" + released,
                "4 app acq t=t l=B");
        Settings plain = Settings.of(new Order(0L));

        Findings eager = replay(contract(LOCK_ORDER), script, Strategy.MIGRATING, plain);
        Findings deferred = replay(
                contract(LOCK_ORDER),
                script,
                Strategy.MIGRATING,
                plain.withSpeed(new Settings.Speed(1, Settings.Speed.NEVER, 2)));

        assertThat(deferred.lines()).hasSize(1).isEqualTo(eager.lines());
    }

    /** So few may wait that a monitor for each pair would be a loss. */
    private static Findings withRoomFor(int monitors, String pattern, List<String> lines) {
        return replay(
                contract(pattern),
                Script.of(lines.stream().map(line -> "0 app " + line).toArray(String[]::new)),
                Strategy.MIGRATING,
                new Settings(new Order(0L), false, monitors, History.Memory.DEFAULT));
    }

    @Test
    void shouldFindAnOvertakenItemWithoutAMonitorForEachPair() {
        List<String> lines = new ArrayList<>();
        IntStream.range(0, 500).forEach(item -> lines.add("acq by=t item=i" + item));
        IntStream.range(0, 500)
                .forEach(item -> lines.add("rel by=t item=i" + (item == 400 ? 401 : item == 401 ? 400 : item)));

        Findings byLater = withRoomFor(1000, PATTERNS.get(2), lines);
        Findings byEarlier = withRoomFor(1000, PATTERNS.get(3), lines);

        assertThat(byLater.lines()).containsExactly("violation app#901 {a=i400, b=i401}");
        assertThat(byEarlier.lines()).containsExactly("violation app#900 {a=i400, b=i401}");
        assertThat(byLater.losses).isEmpty();
        assertThat(byEarlier.losses).isEmpty();
    }

    @Test
    void shouldFindEveryThreadThatAnInversionConflictsWithWithoutAMonitorForEachPair() {
        List<String> lines = new ArrayList<>();
        for (int thread = 0; thread < 300; thread++) {
            for (String step : List.of("acq t=t%d l=A", "acq t=t%d l=B", "rel t=t%d l=A")) {
                lines.add(step.formatted(thread));
            }
        }
        lines.addAll(List.of("acq t=late l=B", "acq t=late l=A"));

        Findings found = withRoomFor(2000, LOCK_ORDER, lines);

        assertThat(found.lines())
                .hasSize(300)
                .allMatch(line -> line.startsWith("violation app#901 {a=B, b=A, t=late, u=t"));
        assertThat(found.losses).isEmpty();
    }
}
