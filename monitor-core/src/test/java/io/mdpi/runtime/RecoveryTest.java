package io.mdpi.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.contract.ContractParser;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.code.Code;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.syntax.Source;
import io.mdpi.trace.Locations;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Nodes that are killed at random and go back to their last snapshots, against the brute-force matcher. */
class RecoveryTest {
    private static final int SEEDS = Integer.getInteger("mdpi.seeds", 400) / 2;

    private final Map<String, List<Letter>> mail = new HashMap<>();
    private int kills;

    @TempDir
    Path folder;

    private record Letter(String from, byte[] message) {}

    /** What was sent stays sent, so peers get again whatever a node does twice. */
    private final class Process implements Mailbox {
        private final String place;
        private final Supplier<List<Code>> codes;
        private final Script script;
        private final Settings settings;
        private final Findings findings = new Findings();
        private Engine engine;
        private int position;
        private byte[] snapshot;
        private int savedPosition;
        private int savedVerdicts;

        Process(String place, Supplier<List<Code>> codes, Script script, Settings settings) {
            this.place = place;
            this.codes = codes;
            this.script = script;
            this.settings = settings.withPast(folder.resolve(Locations.flatName(place)), Settings.DEFAULT_MAX_PAST);
            engine = new Engine(this.settings, script, this, place::equals, findings);
            engine.deploy(codes.get());
            save();
        }

        void save() {
            BytesOut out = new BytesOut();
            Findings.save(engine, out);
            snapshot = out.toArray();
            savedPosition = position;
            savedVerdicts = findings.verdicts.size();
        }

        void killAndRestart() {
            kills++;
            engine.close();
            position = savedPosition;
            findings.verdicts.subList(savedVerdicts, findings.verdicts.size()).clear();
            engine = new Engine(settings, script, this, place::equals, findings);
            engine.restore(new BytesIn(snapshot), () -> engine.deploy(codes.get()));
        }

        boolean poll() {
            engine.lookForLocations();
            return engine.poll();
        }

        @Override
        public void send(String from, String to, BytesOut message) {
            mail.computeIfAbsent(to, unused -> new ArrayList<>()).add(new Letter(from, message.toArray()));
        }

        @Override
        public Delivery receive() {
            List<Letter> letters = mail.getOrDefault(place, List.of());
            Letter next = position < letters.size() ? letters.get(position++) : null;
            return next == null ? null : new Delivery(next.from(), place, new BytesIn(next.message()));
        }
    }

    @ParameterizedTest
    @EnumSource
    void shouldGiveEveryVerdictOnceWhateverIsKilledWhen(Strategy strategy) {
        int verdicts = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed * 15_485_863L + strategy.ordinal());
            boolean extended = seed % 5 != 0;
            Generator generator = new Generator(random, Generator.Forms.values()[(seed % 5 + 1) / 2]);
            long skew = List.of(0, 10).get(random.nextInt(2)) * Script.MS;
            String contract = generator.contract();
            Script script = generator.trace(skew);
            BruteForce oracle = new BruteForce(
                    ContractParser.parse(new Source("test", contract)).get(0), script.entries(), skew, Generator.END);
            Set<String> expected = oracle.neverEnding().verdicts();
            script.hide();
            (extended ? Generator.LOCATIONS : List.<String>of()).forEach(location -> script.show(location, 0));

            List<Findings> found = run(() -> Findings.compile(contract, strategy, Align.EXACT), script, skew, random);

            Findings all = new Findings();
            found.forEach(one -> all.verdicts.addAll(one.verdicts));

            all.assertAre(
                    expected,
                    generator.isVague() && oracle.hadUndecidedTotal(),
                    "seed " + seed + ", skew " + skew + ": " + contract);
            assertThat(found)
                    .as(contract)
                    .allSatisfy(one -> assertThat(one.lossesOfData()).isEmpty());
            verdicts += expected.size();
        }
        assertThat(List.of(verdicts, kills)).allMatch(count -> count > SEEDS);
    }

    private List<Findings> run(Supplier<List<Code>> codes, Script script, long skew, Random random) {
        mail.clear();
        Settings settings = new Settings(
                        new Order(skew),
                        false,
                        Settings.DEFAULT_MAX_WAITING,
                        new History.Memory(2, 1, random.nextInt(2) * Generator.END))
                .withRouting(Findings.routing(random.nextInt(16)));
        List<Process> nodes = Stream.concat(Generator.LOCATIONS.stream(), Stream.of(Translator.DEFAULT_HUB))
                .map(place -> new Process(place, codes, script, settings))
                .toList();
        for (int after = 0; after < 20; after += script.isAllShown() ? 1 : 0) {
            script.show(Generator.LOCATIONS.get(random.nextInt(Generator.LOCATIONS.size())), random.nextInt(4));
            Process node = nodes.get(random.nextInt(nodes.size()));
            node.poll();
            switch (random.nextInt(5)) {
                case 0, 1 -> node.save();
                case 2 -> node.killAndRestart();
                default -> {}
            }
        }
        for (int quiet = 0; quiet < 20; ) {
            quiet = nodes.stream().filter(Process::poll).count() > 0 ? 0 : quiet + 1;
        }

        nodes.forEach(node -> node.engine.close());
        return nodes.stream().map(node -> node.findings).toList();
    }
}
