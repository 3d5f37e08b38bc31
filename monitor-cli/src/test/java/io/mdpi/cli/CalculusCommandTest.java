package io.mdpi.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalculusCommandTest {
    private static final String ORCHESTRATED = "../examples/paper/3.3-orchestrated.mdpi";
    private static final String MIGRATING = "../examples/paper/3.3-migrating.mdpi";

    @TempDir
    Path folder;

    @Test
    void shouldPrintTheSameRunForTheSameSeed() {
        Function<Integer, String> run = seed -> Outcome.of("calculus", "run", MIGRATING, "--closed", "--seed", seed)
                .exits(0)
                .out();

        assertThat(run.apply(1)).isEqualTo(run.apply(1)).contains("Com1(OutP, InP)", "Com1(OutT, InT)", "Go ", "Sync ");
        assertThat(IntStream.range(0, 8).mapToObj(run::apply).distinct()).hasSizeGreaterThan(2);
    }

    @Test
    void shouldWriteTheLts() throws IOException {
        Path system = Files.writeString(folder.resolve("s.mdpi"), "l[ { go k. c!(\"a\\\"b\") }(l, 0) ]");
        Outcome.of("calculus", "explore", system, "--aut", folder.resolve("s.aut"), "--dot", folder.resolve("s.dot"))
                .exits(0);

        assertThat(folder.resolve("s.aut")).hasContent("des (0, 2, 3)\n(0, \"tau\", 1)\n(1, \"c!('a\\'b')\", 2)");
        assertThat(folder.resolve("s.dot"))
                .content()
                .contains("0 -> 1 [label=\"tau\"];", "[label=\"c!(\\\"a\\\\\\\"b\\\")\"];");
    }

    @Test
    void shouldExitWithTheAnswer() {
        assertThat(Outcome.of("calculus", "equiv", MIGRATING, MIGRATING, "--closed", "--filter", "ntg,ltr")
                        .exits(0)
                        .out())
                .isEqualTo("equivalent\n");
        assertThat(Outcome.of("calculus", "equiv", ORCHESTRATED, ORCHESTRATED, "--closed", "--filter", "ntg,ltr")
                        .exits(1)
                        .out())
                .contains("A does fail; B cannot");
        assertThat(Outcome.of("calculus", "equiv", MIGRATING, MIGRATING, "--max-states", "5")
                        .exits(3)
                        .out())
                .startsWith("undecided");
        assertThat(Outcome.of("calculus", "equiv", MIGRATING, MIGRATING, "--filter", "all")
                        .exits(2)
                        .err())
                .contains("expected ntg, prc or ltr");
        assertThat(Outcome.of("calculus").exits(2).err()).contains("subcommand");
    }
}
