package io.mdpi.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.translate.Strategy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs every recipe of the cookbook on its passing and its failing trace. */
class CookbookTest {
    private static final Pattern RECIPE =
            Pattern.compile("(?s)```contract\n(.*?)```.*?```csv\n(.*?)```.*?```csv\n(.*?)```");

    @TempDir
    Path folder;

    static List<Arguments> recipes() throws IOException {
        String page = Files.readString(Path.of("../docs/cookbook.md"));
        List<Arguments> recipes = RECIPE.matcher(page)
                .results()
                .map(found -> Arguments.of(found.group(1), found.group(2), found.group(3)))
                .toList();
        assertThat(recipes)
                .hasSameSizeAs(
                        page.lines().filter(line -> line.startsWith("## ")).toList());
        return recipes;
    }

    @ParameterizedTest(name = "recipe {index}")
    @MethodSource("recipes")
    void shouldPassOneTraceAndFailTheOther(String contract, String passing, String failing) throws IOException {
        Path file = Files.writeString(folder.resolve("recipe"), contract);
        for (String trace : List.of(passing, failing)) {
            int expected = trace.equals(passing) ? 0 : 1;
            Path traces = folder.resolve("traces" + expected);
            Outcome.of(
                            "import",
                            Files.writeString(folder.resolve("log.csv"), trace),
                            "--out",
                            traces,
                            "--time-unit",
                            "s")
                    .exits(0);
            for (Strategy strategy : Strategy.values()) {
                Outcome.of("replay", traces, "--contracts", file, "--strategy", strategy)
                        .exits(expected);
            }
        }
    }
}
