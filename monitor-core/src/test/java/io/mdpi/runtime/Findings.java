package io.mdpi.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.contract.ContractParser;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.Summary;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.code.Code;
import io.mdpi.storage.BytesOut;
import io.mdpi.syntax.Printer;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** What a run found, in a form that is easy to compare. */
public final class Findings implements Observer {
    public final List<Verdict> verdicts = new ArrayList<>();
    public final List<String> losses = new ArrayList<>();
    public Summary summary;
    Map<String, Integer> suspects;

    static List<Code> compile(String contracts, Strategy strategy, Align align) {
        return ContractParser.parse(new Source("test", contracts)).stream()
                .map(contract -> {
                    // By way of their text, as nodes get them.
                    String text =
                            Printer.print(Translator.translate(contract, strategy, align, Translator.DEFAULT_HUB));
                    return new Code(
                            contract.name(),
                            ProgramParser.parse(new Source("test", text)).get(0),
                            contract);
                })
                .toList();
    }

    /** For half of the seeds, monitors are routed among any number of locations, by a home that may soon forget. */
    public static Settings.Routing routing(int seed) {
        return switch (seed / 2 % 4) {
            case 0 -> new Settings.Routing(1, 4, Long.MAX_VALUE);
            case 1 -> new Settings.Routing(1 + seed / 8 % 2, 1000, Long.MAX_VALUE);
            default -> new Settings.Routing(Integer.MAX_VALUE, 0, Long.MAX_VALUE);
        };
    }

    public static Findings replay(List<Code> codes, TraceStore traces, Settings settings) {
        Findings findings = new Findings();
        try (Engine engine = new Engine(settings, traces, Mailbox.inMemory(), location -> true, findings)) {
            engine.deploy(codes);
            engine.replay(() -> {});
            findings.summary = engine.summary();
            findings.suspects = engine.suspects();
        }
        return findings;
    }

    public static void save(Engine engine, BytesOut out) {
        try {
            engine.save(out).close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static String describe(String outcome, String location, long index, Map<String, String> bindings) {
        return outcome + " " + location + "#" + index + " " + new TreeMap<>(bindings);
    }

    /** Such as {@code violation shop#3 {id=7}}; an inconclusive verdict shows as its reason. */
    public List<String> lines() {
        return verdicts.stream()
                .map(verdict -> describe(
                        (verdict.reason() != null ? verdict.reason() : verdict.kind())
                                .name()
                                .toLowerCase(Locale.ROOT),
                        verdict.location(),
                        verdict.index(),
                        verdict.bindings()))
                .toList();
    }

    /** With {@code isVague}, any verdict may be inconclusive instead, or stand where there should be none. */
    void assertAre(Set<String> expected, boolean isVague, String where) {
        List<String> found = lines().stream()
                .map(line -> line.replaceFirst("^(race|gap)", "unsure"))
                .toList();
        // Only an import says that a location without a trace has sent nothing.
        List<String> gaps = verdicts.stream()
                .filter(verdict -> verdict.reason() == Verdict.Reason.GAP)
                .map(Verdict::cause)
                .toList();
        assertThat(gaps).as(where).allMatch(cause -> cause.endsWith("it has no trace here"));
        if (!isVague && gaps.isEmpty()) {
            assertThat(found).as(where).containsExactlyInAnyOrderElementsOf(expected);
        }
        assertThat(found)
                .as(where)
                .doesNotHaveDuplicates()
                .allMatch(line -> expected.contains(line) || line.startsWith("unsure"));
        assertThat(expected)
                .as(where)
                .allMatch(line -> found.contains(line) || found.contains(line.replaceFirst("^violation", "unsure")));
    }

    /** All but those of comparisons that met a text. */
    List<String> lossesOfData() {
        return losses.stream().filter(loss -> !loss.startsWith("a comparison")).toList();
    }

    @Override
    public void verdict(Verdict verdict) {
        verdicts.add(verdict);
    }

    @Override
    public void loss(String what) {
        losses.add(what);
    }
}
