package io.mdpi.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.contract.ContractParser;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.syntax.Source;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A replay that leaves out keys, or divides them among threads. Set {@code -Dmdpi.seeds} for a longer run. */
class PrefilterTest {
    private static final int SEEDS = Integer.getInteger("mdpi.seeds", 400);
    private static final Settings FILTERING = Settings.of(new Order(0L)).withSpeed(new Settings.Speed(1, 0));

    private static Findings replay(String contracts, TraceStore traces, Settings settings) {
        return Findings.replay(Findings.compile(contracts, Strategy.MIGRATING, Align.EXACT), traces, settings);
    }

    private static Settings settings(int seed, Long skew) {
        return new Settings(
                        new Order(skew),
                        false,
                        Settings.DEFAULT_MAX_WAITING,
                        new History.Memory(2 + seed % 3, 1 + seed % 4))
                .withRouting(Findings.routing(seed));
    }

    @Test
    void shouldGiveTheVerdictsOfTheBruteForceMatcher() {
        long violations = 0;
        long leftOut = 0;
        long filtered = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed * 7919L);
            KeyedGenerator generator = new KeyedGenerator(random);
            long skew = List.of(0, 0, 10, 40).get(random.nextInt(4)) * Script.MS;
            String contract = generator.contract("c");
            Script script = generator.trace(skew, false);
            Set<String> expected = new BruteForce(
                            ContractParser.parse(new Source("test", contract)).get(0),
                            script.entries(),
                            skew,
                            Generator.END)
                    .verdicts();

            Findings found =
                    replay(contract, script, settings(seed, skew).withSpeed(new Settings.Speed(1 + seed % 2, 0)));

            found.assertAre(expected, false, "seed " + seed + ": " + contract);
            violations += found.summary.violations();
            leftOut += script.leftOut;
            filtered += found.suspects.size();
        }
        assertThat(violations).isGreaterThan(SEEDS);
        assertThat(leftOut).isGreaterThan(20L * SEEDS);
        assertThat(filtered).isGreaterThan(SEEDS * 9L / 10);
    }

    @Test
    void shouldChangeNoVerdictLossOrCountWhateverIsWrongWithTheTraces() {
        Set<Verdict.Reason> reasons = new HashSet<>();
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed * 104_729L);
            KeyedGenerator generator = new KeyedGenerator(random);
            Long skew = Arrays.asList(null, 0L, 10 * Script.MS, 40 * Script.MS).get(random.nextInt(4));
            String contracts = generator.contract("c") + generator.contract("d");
            // Now and then the clocks differ by more than the skew.
            Script script = generator.trace(skew == null ? 0 : skew + seed % 7 / 6 * 30 * Script.MS, true);
            Settings settings = settings(seed, skew);

            Findings plain = replay(contracts, whole(script), settings);
            Findings quick = replay(
                    contracts,
                    script,
                    settings.withSpeed(new Settings.Speed(1 + seed % 3, seed % 4 == 0 ? Settings.Speed.NEVER : 0)));

            String where = "seed " + seed + ": " + contracts;
            assertThat(outcomes(quick)).as(where).containsExactlyInAnyOrderElementsOf(outcomes(plain));
            assertThat(subjects(quick)).as(where).isEqualTo(subjects(plain));
            assertThat(quick.summary.entries()).as(where).isEqualTo(plain.summary.entries());
            plain.verdicts.forEach(verdict -> reasons.add(verdict.reason()));
        }
        assertThat(reasons).contains(Verdict.Reason.values());
    }

    private static List<String> outcomes(Findings findings) {
        return findings.verdicts.stream()
                .map(verdict -> Findings.describe(
                        verdict.contract() + " " + verdict.kind(),
                        verdict.location(),
                        verdict.index(),
                        verdict.bindings()))
                .toList();
    }

    /** Without the sample of a value that is no number, which is the first that some monitor met. */
    private static Set<String> subjects(Findings findings) {
        return findings.losses.stream()
                .map(loss -> loss.replaceAll(" met .*", ""))
                .collect(Collectors.toSet());
    }

    /** The same traces, through cursors that cannot leave entries out. */
    private static TraceStore whole(Script script) {
        Script copy = new Script();
        copy.records.putAll(script.records);
        copy.canLeaveOut = false;
        return copy;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            open(k)@a . close(k)@b . use(k)@a                  | 1
            open(k)@a . not close(k)@b for 1s                  | 1
            open(k)@a . not close(k)@b . shut(k)@a             | 1
            not close(k)@b . shut(k)@a                         | 1
            open(k)@a . close(k)@b lasting 3ms                 | 1
            use(k)@a . shut(k)@a within 1ms                    | 1
            open(k)@a . use(_)@a . shut(k)@a . close(k)@b      | -1
            shut(k)@a where (count(use(k)@a) > 1)              | -1
            """)
    void shouldLeaveMonitorsOnlyToTheKeysThatNeedThem(String never, int suspects) {
        List<String> lines = new ArrayList<>();
        for (int key = 0; key < 50; key++) {
            int time = 10 * key;
            lines.add(time + " a open id=k" + key);
            lines.add((time + (key == 3 ? 4 : 1)) + " a use id=k" + key);
            if (key != 7) {
                lines.add((time + (key == 3 ? 3 : 2)) + " b close id=k" + key);
            }
            lines.add((time + 5) + " a shut id=k" + key);
        }
        lines.add("5000 a end");
        Script script = Script.of(lines.toArray(String[]::new));

        Findings found = replay("contract c: never exists k. " + never, script, FILTERING);

        assertThat(found.suspects.getOrDefault("c", -1)).isEqualTo(suspects);
        assertThat(found.verdicts).hasSize(Math.max(0, suspects));
        assertThat(found.summary.entries()).isEqualTo(200);
    }

    /** In each, the plain reading of the times or of the last entry alone would see nothing. The skew is 10 ms. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a(k)@x . not b(k)@y . c(k)@x  | 0 x a k=1; 50 y b k=1; 55 x c k=1                    | race x#1
            a(k)@x . not b(k)@x for 20ms  | 0 x a k=1; 30 x a k=1; 35 x b k=1; 99 x end          | violation x#0
            a(k)@x . b(k)@x within 20ms   | 0 x a k=1; 45 x !clock moved=40 jumps=40; 50 x b k=1 | gap x#1
            not b(k)@x . c(k)@x           | 0 x a; 1 x !sees b=seen c=late; 2 x b k=1; 3 x c k=1 | gap x#2
            """)
    void shouldLeaveToMonitorsWhatItCannotTell(String never, String trace, String verdict) {
        Findings found = replay(
                "contract c: never exists k. " + never,
                Script.of(trace.split("; ")),
                Settings.of(new Order(10 * Script.MS)).withSpeed(FILTERING.speed()));

        assertThat(found.lines()).containsExactly(verdict + " {k=1}");
    }

    @Test
    void shouldStopWhereItsFirstReadingDidIfAServiceGoesOn() {
        Script script = Script.of("1 a open id=1", "2 a open id=2");
        script.trace("a").remove(3);
        // The second cursor is that of the monitors.
        script.onKeepOnly = count -> {
            if (count == 2) {
                script.add("3 a use id=1").add("4 a use id=2");
            }
        };

        Findings found = replay("contract c: never exists k. open(k)@a . use(k)@a", script, FILTERING);

        assertThat(script.entries()).hasSize(4);
        assertThat(found.summary.entries()).isEqualTo(2);
    }

    @Test
    void shouldNotTakeAStopForTheEndIfItHasLeftOutWhatFollows() {
        Script script = Script.of("1 a open id=1");
        script.onKeepOnly = count -> {
            if (count == 2) {
                script.add("3 a close id=1");
            }
        };

        Findings found = replay("contract c: never exists k. open(k)@a . not close(k)@a for ever", script, FILTERING);

        assertThat(found.lines()).containsExactly("pending a#0 {k=1}");
    }
}
