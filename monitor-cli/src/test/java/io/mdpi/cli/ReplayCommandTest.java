package io.mdpi.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.translate.Strategy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ReplayCommandTest {
    @TempDir
    Path folder;

    private Path traces;

    @BeforeEach
    void importTraces() throws IOException {
        traces = folder.resolve("traces");
        Outcome.of("import", file("log.csv", """
                location,time,channel,patient
                clinic,2026-01-05T09:00:00Z,withhold,p\u001b[2J
                hospital,2026-01-05T09:00:00.190Z,send,p\u001b[2J
                """), "--out", traces).exits(0);
    }

    private Path file(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    private Outcome replay(String contract, Object... options) throws IOException {
        return Outcome.of(Stream.concat(
                        Stream.of("replay", traces, "--contracts", file("c.contract", contract)),
                        Arrays.stream(options))
                .toArray());
    }

    @Test
    void shouldTellTheStoryAndWriteTheVerdict() throws IOException {
        Outcome outcome = replay(
                        "contract leak \"Keep it\": never exists p. withhold(p)@clinic . not allow(p)@clinic . send(p)@hospital",
                        "--verdicts",
                        folder.resolve("v"))
                .exits(1);

        assertThat(outcome.out()).isEqualTo("""
                VIOLATION leak: Keep it
                  With p = "p\\u001b[2J":
                  At 2026-01-05 09:00:00.000000Z, clinic sent withhold (entry 0).
                  190ms later, hospital sent send (entry 0).
                  There was no matching allow at clinic.

                """);
        assertThat(folder.resolve("v")).hasContent("""
                {"verdict":"violation","contract":"leak","location":"hospital","index":0,"time":"2026-01-05T09:00:00.190Z",\
                "bindings":{"p":"p\\u001b[2J"},"witness":[{"location":"clinic","index":0,"channel":"withhold","time":"2026-01-05T09:00:00Z"},\
                {"location":"hospital","index":0,"channel":"send","time":"2026-01-05T09:00:00.190Z"}]}""");
        assertThat(outcome.err())
                .contains(
                        "entries read: 2", "remote entries read: 0", "migrations: 3", "messages between locations: 3");
    }

    @Test
    void shouldExitWithWhatItFound() throws IOException {
        String ordered = "contract c: never withhold(_)@clinic . send(_)@hospital";

        assertThat(replay(ordered, "--skew", "1s").exits(0).err()).doesNotContain("warning");
        assertThat(replay(ordered, "--skew", "1s", "--worst-case").exits(3).out())
                .contains("Undecided (race)");
        assertThat(replay(ordered, "--skew", "soon").exits(2).err()).contains("--skew: expected a duration");
        assertThat(replay(ordered, "--stratgy", "x").exits(2).err()).contains("the nearest is \"--strategy\"");
        assertThat(replay(ordered, "--verdicts", folder.resolve("c.contract"))
                        .exits(2)
                        .err())
                .contains("would write over");
        assertThat(Outcome.of("replay", folder.resolve("nowhere"), "--contracts", "c")
                        .exits(2)
                        .err())
                .contains("no such folder");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            sned(_)@hospital         | no trace has the channel "sned"; the nearest is "send"
            send(_)@hospitl          | no trace has the location "hospitl"; the nearest is "hospital"
            send(pateint: _)@_       | no entry on "send" has the field "pateint"; the nearest is "patient"
            send(_, _)@hospital      | no entry on "send" has exactly 2 fields; one has (patient)
            send(_)@clinic           | the channel "send" is not at clinic, only at hospital
            """)
    void shouldWarnOfANameThatNoTraceHas(String event, String warning) throws IOException {
        assertThat(replay("contract c: never " + event).exits(0).err()).contains("c.contract:1:19: " + warning);
    }

    @ParameterizedTest
    @EnumSource(Strategy.class)
    void shouldRunTheOutputOfCompileWithTheVerdictsOfItsContract(Strategy strategy) throws IOException {
        String contract =
                "contract a \"text\": never exists p. withhold(p)@_ . send(p)@hospital contract b: never withhold(_)@clinic . not send(1)@_ for 1ms";
        String expected = replay(contract, "--format", "jsonl", "--strategy", strategy)
                .exits(1)
                .out();
        Path compiled = file(
                "c.mdpi",
                Outcome.of("compile", folder.resolve("c.contract"), "--strategy", strategy)
                        .exits(0)
                        .out());

        assertThat(Outcome.of("replay", traces, "--contracts", compiled, "--format", "jsonl")
                        .exits(1)
                        .out())
                .isEqualTo(expected)
                .hasLineCount(2);
    }

    @Test
    void shouldCheckEveryFileAndFailIfAnyIsBad() throws IOException {
        Outcome outcome = Outcome.of(
                        "check",
                        file("bad", "contract c: never"),
                        file("good", "contract c: never exists k. a(k)@x . b(k)@x"))
                .exits(2);

        assertThat(outcome.out()).endsWith("good: ok, 1 contract\n");
        assertThat(outcome.err()).contains("bad:1:18: expected", "can grow for ever");
    }
}
