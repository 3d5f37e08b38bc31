package io.mdpi.cli;

import io.mdpi.cli.output.Format;
import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.runtime.Settings;
import io.mdpi.text.Durations;
import io.mdpi.text.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code monitor}, {@code replay} and {@code node} share. */
final class EngineOptions {
    @Option(
            names = "--skew",
            paramLabel = "DURATION",
            description =
                    "The most that two locations' clocks may differ. Default: 0 on one host or in one import, else 100ms.")
    private @Nullable String skew;

    @Option(names = "--format", paramLabel = "F", description = "text (default) or jsonl.")
    private Format format = Format.TEXT;

    @Option(names = "--verdicts", paramLabel = "FILE", description = "Also write the verdicts here, as JSON Lines.")
    private @Nullable Path verdicts;

    @Option(
            names = "--max-waiting",
            paramLabel = "N",
            description = "The most monitors that may wait at a location (default 1000000). Passing it is reported.")
    private int maxWaiting = Settings.DEFAULT_MAX_WAITING;

    Settings settings(From from) {
        if (maxWaiting < 1) {
            throw new InputException("--max-waiting must be 1 or more");
        }
        try {
            return new Settings(
                    new Order(skew == null ? null : Durations.parse(skew)),
                    from == From.NOW,
                    maxWaiting,
                    History.Memory.DEFAULT);
        } catch (InputException e) {
            throw new InputException("--skew: " + e.getMessage());
        }
    }

    Reporter reporter(Terminal terminal, Reporter.Run run) {
        return new Reporter(terminal, format, verdicts, run);
    }

    void refuseToOverwrite(Path input) throws IOException {
        if (verdicts != null && Files.exists(verdicts) && Files.isSameFile(verdicts, input)) {
            throw new InputException("--verdicts would write over " + input);
        }
    }

    /** Where a live run starts. */
    enum From {
        START,
        NOW
    }
}
