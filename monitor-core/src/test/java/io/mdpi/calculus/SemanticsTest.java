package io.mdpi.calculus;

import static io.mdpi.calculus.Systems.CLOSED;
import static io.mdpi.calculus.Systems.OPEN;
import static io.mdpi.calculus.Systems.of;
import static io.mdpi.calculus.Systems.outcomes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mdpi.syntax.Mangler;
import io.mdpi.syntax.Printer;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.term.Program;
import io.mdpi.text.InputException;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SemanticsTest {
    private static Program monitor(String body) {
        return of("l[ { " + body + " }(l, 0) ]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            a!() | b!()                        ; b!() | stop | a!()                       ; EQUIVALENT
            new c. new d. a!(c, d)             ; new d. new c. a!(c, d)                   ; EQUIVALENT
            new c. (c!() | c?(). a!())         ; a!()                                     ; EQUIVALENT
            *a!()                              ; a!() | *a!() | *a!()                     ; EQUIVALENT
            *a?(x)                             ; *a?(y). if y = y then stop               ; UNDECIDED
            *a?(x)                             ; a?(y). *a?(z)                            ; EQUIVALENT
            new c. (*c!() | *c?())             ; stop                                     ; EQUIVALENT
            a?(x). if x = b then stop          ; a?(x)                                    ; EQUIVALENT
            a?(x). b!(x)                       ; a?(x). b!(a)                             ; DIFFERENT
            new c. a!(c)                       ; a!(c)                                    ; DIFFERENT
            new c. a!(c). c?(). ok             ; new c. a!(c)                             ; DIFFERENT
            new c. new d. a!(c, d)             ; new c. a!(c, c)                          ; DIFFERENT
            a?(x). a?(y). if x = y then ok else if x in {a, l} then ok else if y in {a, l} then ok ; a?(x). a?(y). ok ; DIFFERENT
            a!(). new c. (c!() | c?(). ok | c?(). fail) ; new c. (c!() | c?(). a!(). ok | c?(). a!(). fail) ; DIFFERENT
            """)
    void shouldDecideKnownLaws(String first, String second, Comparison.Answer answer) {
        assertThat(new Calculus(false, 2000)
                        .compare(monitor(first), Filter.NTG, monitor(second), Filter.NTG)
                        .answer())
                .isEqualTo(answer);
    }

    @Test
    void shouldShowAPlayThatEndsWithoutAnAnswer() {
        Comparison comparison = OPEN.compare(monitor("a!(). b!(). ok"), Filter.NTG, monitor("a!(). b!()"), Filter.NTG);

        assertThat(comparison.difference())
                .extracting(move -> move.label() + " " + move.answers())
                .containsExactly("a!() 1", "b!() 1", "ok 0");
    }

    @Test
    void shouldNeverSayEquivalentAtTheBound() {
        Program endless = of("l[ *a!() ]");

        assertThat(new Calculus(false, 50)
                        .compare(endless, Filter.NTG, endless, Filter.NTG)
                        .answer())
                .isEqualTo(Comparison.Answer.UNDECIDED);
        assertThat(OPEN.explore(endless, Filter.NTG).boundReached()).isPresent();
    }

    @Test
    void shouldNotCaptureANameThatIsPassedUnderABinder() {
        assertThat(outcomes(CLOSED, of("l[ a!(y) | a?(x). b?(y). c!(x, y) | b!(z) ]")))
                .singleElement()
                .asString()
                .contains("trace c(y, z)");
        assertThat(outcomes(CLOSED, of("l[ a!(d) | new d. a?(x). if x = d then no!() else yes!() ]")))
                .singleElement()
                .asString()
                .contains("yes()");
    }

    @Test
    void shouldExtrudeAScopeThroughATrace() {
        Program system = of("new d. l[ trace c(d) at 0 | { d?(). ok }(l, 0) ] | k[ { query c(x). x!() }(l, 0) ]");

        assertThat(outcomes(CLOSED, system)).containsExactly("new d. ( l[ trace c(d) at 0 ] ) [ok]");
    }

    @Test
    void shouldKeepProcessesAndMonitorsFromTalking() {
        assertThat(outcomes(CLOSED, of("l[ c!(v) | { c?(x). fail }(l, 0) ]"))).containsExactly("no traces []");
    }

    @Test
    void shouldStartAClockAfterTheLastTraceAndMoveContexts() {
        Program system = of(
                "l[ trace a(1) at 4 | a!(2) | { sync l. getI(x, n). setI(x, 4). query a(v). if v = 1 then go k. if n = 5 then ok else fail }(k, 9) ]");

        assertThat(outcomes(CLOSED, system))
                .containsExactly(
                        "l[ trace a(1) at 4 | trace a(2) at 5 ] [fail]", "l[ trace a(1) at 4 | trace a(2) at 5 ] [ok]");
    }

    @Test
    void shouldLetAReplicatedQuerySeeEveryEntry() {
        assertThat(
                        outcomes(
                                CLOSED,
                                of(
                                        "l[ trace a(1) at 0 | trace b() at 1 | trace a(2) at 2 | { *query a(x). fail(x: x) }(l, 0) ]")))
                .singleElement()
                .asString()
                .endsWith("[fail(x: 1), fail(x: 2)]");
    }

    @Test
    void shouldIdentifyStatesThatDifferOnlyInPrivateNames() {
        String worker = "l[ { new c. (c!() | c?(). c!() | c?()) }(l, 0) ]";
        int alone = CLOSED.explore(of(worker), Filter.NTG).states();

        assertThat(CLOSED.explore(of(worker + " | " + worker), Filter.NTG).states())
                .isEqualTo(alone * (alone + 1) / 2);
    }

    @Test
    void shouldTakeAFilterOfTheUsersOwn() {
        Filter stayHome =
                action -> action.kind() == Action.Kind.SILENT && !action.from().equals(action.to())
                        ? Optional.empty()
                        : Filter.NTG.label(action);

        assertThat(OPEN.compare(monitor("go k. ok"), stayHome, monitor("stop"), Filter.NTG)
                        .answer())
                .isEqualTo(Comparison.Answer.EQUIVALENT);
        assertThat(OPEN.compare(monitor("go l. ok"), stayHome, monitor("stop"), Filter.NTG)
                        .answer())
                .isEqualTo(Comparison.Answer.DIFFERENT);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            l[ query c(x) ]                         ; only a monitor can do this
            l[ { trace c() at 0 }(l, 0) ]           ; a monitor cannot hold a trace
            l[ c!(v ]                               ; expected "," or ")", found "]"
            l[ c?(x, x) ]                           ; must differ
            l[ { c(x) }(l, 0) ]                     ; no definition has its name
            l[ trace c() at 0 | trace d() at 0 ]    ; l has two trace entities at 0
            l[ { setI(l, after i) }(l, 0) ]         ; compile with --align sync
            """)
    void shouldRefuseWithTheCause(String text, String cause) {
        assertThatThrownBy(() -> Calculus.checked(of(text)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @ValueSource(strings = {"(", "*", "a!(). ", "new c. ", "if a = b then ", "if ("})
    void shouldRefuseDeepNestingInsteadOfOverflowing(String opener) {
        assertThatThrownBy(() -> of("l[ " + opener + (opener.equals("if (") ? "(" : opener).repeat(50_000)))
                .hasMessageContaining("nested deeper than the limit of 200");
    }

    @Test
    void shouldRunTheDeepestTermThatItTakes() {
        assertThat(CLOSED.explore(monitor("a!(). ".repeat(ProgramParser.MAX_DEPTH - 3) + "ok"), Filter.NTG)
                        .states())
                .isEqualTo(ProgramParser.MAX_DEPTH - 1);
    }

    @Test
    void shouldTakeOrRefuseMangledFilesAndPrintWhatItTakesAsItself() {
        String good =
                "def f(y) = { go y. ok } l[ *c1?(x). c2!(x) | trace a(1, \"b c\") at 0 ] | new d, e. ( k[ d?(x). new n. e!(n) ] | l[ c1!(v). d!(v) ] )"
                        + " | l[ { *query c1(x, _). if x = v then (sync k. getI(a, b). setI(a, b). f(a) | fail) else if x != e then m@k!(x) }(l, 0) ]";
        Random random = new Random(6);
        int taken = 0;
        for (int round = 0; round < 3000; round++) {
            try {
                Program program = of(Mangler.mangle(good, random));
                assertThat(of(Printer.print(program))).isEqualTo(program);
                assertThat(new Calculus(true, 30).explore(program, Filter.NTG).states())
                        .isPositive();
                taken++;
            } catch (InputException refused) {
                assertThat(refused.getMessage()).isNotBlank();
            }
        }
        assertThat(taken).isBetween(50, 2900);
    }
}
