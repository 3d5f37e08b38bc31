package io.mdpi.calculus;

import static io.mdpi.calculus.Systems.CLOSED;
import static io.mdpi.calculus.Systems.OPEN;
import static io.mdpi.calculus.Systems.example;
import static io.mdpi.calculus.Systems.outcomes;
import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.term.Program;
import io.mdpi.translate.Strategy;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The paper's examples and claims; docs/calculus.md states these results. */
class PaperTest {
    private static final String KEEPS = "new d. ( l[ trace c1(v) at 0 | trace d(v) at 1 | trace c2(v) at 2 ] )";
    private static final String BREAKS = "new d. ( k[ trace c2(v) at 0 ] | l[ trace c1(v) at 0 | trace d(v) at 1 ] )";
    private static final Map<String, Filter> FILTERS = Map.of("ntg", Filter.NTG, "prc", Filter.PRC, "ltr", Filter.LTR);

    @Test
    void shouldGiveTheTwoTraceSetsOfDistributedTracing() {
        assertThat(outcomes(OPEN, example("3.1")))
                .containsExactly(
                        "k[ trace c3(v3) at 0 ] | l[ trace c1(v1) at 0 | trace c2(v2) at 1 ] []",
                        "k[ trace c3(v3) at 0 ] | l[ trace c2(v2) at 0 | trace c1(v1) at 1 ] []");
    }

    @Test
    void shouldGiveTheVerdictsOfParallelMonitoring() {
        assertThat(outcomes(OPEN, example("3.2-first")))
                .singleElement()
                .asString()
                .endsWith("[ok]");
        assertThat(outcomes(OPEN, example("3.2-second")))
                .singleElement()
                .asString()
                .endsWith("[fail]");
    }

    @Test
    void shouldGiveClosedSysExactlyTwoTraceSets() {
        assertThat(outcomes(CLOSED, example("3.3-sys"))).containsExactly(BREAKS + " []", KEEPS + " []");
    }

    @ParameterizedTest
    @ValueSource(strings = {"orchestrated", "choreographed", "migrating"})
    void shouldFindEachMonitorSoundButIncomplete(String monitor) {
        assertThat(outcomes(CLOSED, example("3.3-" + monitor)))
                .containsExactlyInAnyOrder(KEEPS + " []", BREAKS + " [fail]", BREAKS + " []");
    }

    @ParameterizedTest
    @CsvSource({
        "orchestrated, ntg, choreographed, ntg, EQUIVALENT",
        "sys, prc, orchestrated, prc, EQUIVALENT",
        "migrating, ntg, migrating, ltr, EQUIVALENT",
        "orchestrated, ntg, migrating, ntg, EQUIVALENT",
        "orchestrated, ntg, orchestrated, ltr, DIFFERENT",
        "sys, ntg, orchestrated, ntg, DIFFERENT",
        "orchestrated, ltr, choreographed, ltr, DIFFERENT"
    })
    void shouldDecideTheEquivalencesAndTheirControls(
            String first, String firstFilter, String second, String secondFilter, Comparison.Answer answer) {
        for (Calculus calculus : List.of(OPEN, CLOSED)) {
            assertThat(calculus.compare(
                                    example("3.3-" + first),
                                    FILTERS.get(firstFilter),
                                    example("3.3-" + second),
                                    FILTERS.get(secondFilter))
                            .answer())
                    .isEqualTo(answer);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "exists x. c1(x)@l . c2(x)@k",
                "c1(_)@l . c2(_)@l",
                "c2(_)@l + c2(_)@k",
                "c1(_)@l . (c2(_)@l)* . c2(_)@k",
                "exists at. c1(_)@at . c2(_)@at"
            })
    void shouldFindTheThreeTranslationsEquivalent(String expr) {
        Function<Strategy, Program> monitored =
                strategy -> Calculus.together(List.of(example("3.3-sys"), Systems.monitor(expr, strategy)));
        Program migrating = monitored.apply(Strategy.MIGRATING);

        for (Strategy other : List.of(Strategy.ORCHESTRATED, Strategy.CHOREOGRAPHED)) {
            assertThat(CLOSED.compare(monitored.apply(other), Filter.NTG, migrating, Filter.NTG)
                            .answer())
                    .isEqualTo(Comparison.Answer.EQUIVALENT);
        }
        assertThat(CLOSED.compare(migrating, Filter.NTG, migrating, Filter.LTR).answer())
                .isEqualTo(Comparison.Answer.EQUIVALENT);
        assertThat(CLOSED.compare(monitored.apply(Strategy.ORCHESTRATED), Filter.LTR, migrating, Filter.LTR)
                        .answer())
                .isEqualTo(Comparison.Answer.DIFFERENT);
    }

    @Test
    void shouldFindThePapersOwnTranslationsDifferentOnATraceWithAPast() {
        assertThat(CLOSED.compare(example("5.1-orchestrated"), Filter.NTG, example("5.2-choreographed"), Filter.NTG)
                        .difference())
                .containsExactly(new Comparison.Move(Comparison.Side.SECOND, "fail", 0));
    }

    @Test
    void shouldFindThePapersNestedMonitorUnsound() {
        assertThat(outcomes(CLOSED, example("5.3-nested")))
                .singleElement()
                .asString()
                .endsWith("[fail]")
                .doesNotContain("k[");
    }
}
