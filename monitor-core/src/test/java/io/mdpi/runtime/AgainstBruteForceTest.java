package io.mdpi.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.contract.ContractParser;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.code.Code;
import io.mdpi.syntax.Source;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Random contracts on random traces. Set {@code -Dmdpi.seeds} for a longer run. */
class AgainstBruteForceTest {
    private static final int SEEDS = Integer.getInteger("mdpi.seeds", 400);

    @ParameterizedTest
    @EnumSource
    void shouldGiveTheSameVerdictsUnderEveryStrategyInReplayLiveAndOnNodes(Generator.Forms forms) {
        boolean extended = forms != Generator.Forms.CORE;
        long violations = 0;
        long unsure = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed * 7919L);
            Generator generator = new Generator(random, forms);
            long skew = List.of(0, 0, 10, 40).get(random.nextInt(4)) * Script.MS;
            String contract = generator.contract();
            Script script = generator.trace(skew);
            BruteForce oracle = new BruteForce(
                    ContractParser.parse(new Source("test", contract)).get(0), script.entries(), skew, Generator.END);
            Set<String> expected = oracle.verdicts();
            Set<String> onNodes = oracle.neverEnding().verdicts();
            Settings settings = new Settings(
                            new Order(skew),
                            false,
                            Settings.DEFAULT_MAX_WAITING,
                            new History.Memory(2, 1, seed % 2 * Generator.END))
                    .withRouting(Findings.routing(seed))
                    .withSpeed(new Settings.Speed(
                            1 + seed % 3, seed % 5 < 2 ? 0 : Settings.Speed.NEVER, 1 + seed % 7 / 3));
            Settings whileLive = settings.withSpeed(new Settings.Speed(1 + seed % 3, Settings.Speed.NEVER));
            Map<String, Findings> runs = new LinkedHashMap<>();
            for (Strategy strategy : Strategy.values()) {
                runs.put(
                        strategy + " replay",
                        Findings.replay(Findings.compile(contract, strategy, Align.EXACT), script, settings));
            }
            for (Strategy strategy : Strategy.values()) {
                Supplier<List<Code>> codes = () -> Findings.compile(contract, strategy, Align.EXACT);
                runs.put(strategy + " live", live(codes, script, whileLive, random, extended, false));
                runs.put(strategy + " nodes", live(codes, script, whileLive, random, extended, true));
            }
            for (Map.Entry<String, Findings> run : runs.entrySet()) {
                String where = "seed " + seed + ", " + run.getKey() + ", skew " + skew + ": " + contract;
                run.getValue()
                        .assertAre(
                                run.getKey().endsWith("nodes") ? onNodes : expected,
                                generator.isVague() && oracle.hadUndecidedTotal(),
                                where);
                assertThat(run.getValue().lossesOfData()).as(where).isEmpty();
                run.getValue().verdicts.forEach(verdict -> assertIsOrdered(verdict.witness(), settings.order(), where));
            }
            violations += expected.stream()
                    .filter(line -> line.startsWith("violation"))
                    .count();
            unsure +=
                    expected.stream().filter(line -> line.startsWith("unsure")).count();
        }
        assertThat(violations).isGreaterThan(SEEDS);
        assertThat(unsure > 0).isEqualTo(extended);
    }

    @Test
    void shouldReportUnderSyncOnlyWhatExactAlignmentDoesAndUnderWorstCaseTheSameViolations() {
        long found = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Generator generator = new Generator(new Random(seed * 104_729L), Generator.Forms.values()[seed / 3 % 3]);
            String contract = generator.contract();
            Script script = generator.trace(10 * Script.MS);
            Strategy strategy = Strategy.values()[seed % 3];
            Function<Align, List<String>> violations = align -> Findings.replay(
                            Findings.compile(contract, strategy, align), script, Settings.of(new Order(10 * Script.MS)))
                    .lines()
                    .stream()
                    .filter(line -> line.startsWith("violation"))
                    .toList();
            List<String> exact = violations.apply(Align.EXACT);
            List<String> sync = violations.apply(Align.SYNC);

            assertThat(sync).as(contract).isSubsetOf(exact);
            assertThat(violations.apply(Align.WORST_CASE)).as(contract).containsExactlyInAnyOrderElementsOf(exact);
            found += sync.size();
        }
        assertThat(found).isGreaterThan(SEEDS);
    }

    private static void assertIsOrdered(List<Stamp> witness, Order order, String where) {
        for (int i = 1; i < witness.size(); i++) {
            assertThat(order.isBefore(witness.get(i - 1), witness.get(i)))
                    .as(where)
                    .isTrue();
        }
    }

    // An absence rightly counts on a service's folder being there before its first send, so only others come late.
    private static Findings live(
            Supplier<List<Code>> codes,
            Script script,
            Settings settings,
            Random random,
            boolean allKnown,
            boolean nodes) {
        script.hide();
        (allKnown ? Generator.LOCATIONS : List.<String>of()).forEach(location -> script.show(location, 0));
        Findings findings = new Findings();
        SlowMailboxes mail = new SlowMailboxes(random);
        List<Predicate<String>> hosts = nodes
                ? Stream.concat(Generator.LOCATIONS.stream(), Stream.of(Translator.DEFAULT_HUB))
                        .<Predicate<String>>map(own -> own::equals)
                        .toList()
                : List.of(any -> true);
        boolean isAlone = !nodes && settings.speed().threads() > 1;
        List<Engine> engines = hosts.stream()
                .map(own -> new Engine(settings, script, isAlone ? Mailbox.inMemory() : mail.of(own), own, findings))
                .toList();
        engines.forEach(engine -> engine.deploy(codes.get()));
        while (!script.isAllShown()) {
            script.show(Generator.LOCATIONS.get(random.nextInt(Generator.LOCATIONS.size())), random.nextInt(8));
            Engine engine = engines.get(random.nextInt(engines.size()));
            engine.lookForLocations();
            engine.poll();
        }
        for (int quietRounds = 0; quietRounds < 20; ) {
            boolean busy = !mail.isEmpty();
            for (Engine engine : engines) {
                engine.lookForLocations();
                busy |= engine.poll();
            }
            quietRounds = busy ? 0 : quietRounds + 1;
        }

        if (!nodes) {
            engines.get(0).finish(() -> true);
        }
        engines.forEach(Engine::close);
        return findings;
    }
}
