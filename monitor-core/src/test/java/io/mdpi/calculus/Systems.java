package io.mdpi.calculus;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.contract.ContractParser;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.term.Program;
import io.mdpi.text.TextFile;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.nio.file.Path;
import java.util.List;

/** Systems for tests: from text, and from the paper's examples. */
final class Systems {
    static final Calculus OPEN = new Calculus(false, Calculus.DEFAULT_MAX_STATES);
    static final Calculus CLOSED = new Calculus(true, Calculus.DEFAULT_MAX_STATES);

    private Systems() {}

    static Program of(String text) {
        return Calculus.together(ProgramParser.parse(new Source("test", text)));
    }

    static Program example(String name) {
        return of(TextFile.read(Path.of("../examples/paper/" + name + ".mdpi")));
    }

    static Program monitor(String expr, Strategy strategy) {
        return Translator.translate(
                ContractParser.parse(new Source("test", "contract c: never " + expr))
                        .get(0),
                strategy,
                Align.SYNC,
                "h");
    }

    static List<String> outcomes(Calculus calculus, Program program) {
        Lts lts = calculus.explore(program, Filter.NTG);
        assertThat(lts.boundReached()).isEmpty();
        return lts.outcomes().stream()
                .map(outcome -> outcome.traces() + " " + outcome.verdicts())
                .toList();
    }
}
