package io.mdpi.cli.contracts;

import io.mdpi.node.run.Monitors;
import io.mdpi.text.InputException;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How contracts become monitors. */
public final class PlacementOptions {
    @Option(names = "--strategy", paramLabel = "S", description = "orchestrated, choreographed or migrating (default).")
    private @Nullable Strategy strategy;

    @Option(
            names = "--align",
            paramLabel = "A",
            description = "exact (default), or sync: sound, but blind to what happens while a monitor travels.")
    private Choice align = Choice.EXACT;

    @Option(
            names = "--worst-case",
            description = "Also report, as inconclusive, matches whose order across locations is unknown.")
    private boolean worstCase;

    private enum Choice {
        EXACT,
        SYNC
    }

    public Strategy strategy() {
        return Objects.requireNonNullElse(strategy, Strategy.MIGRATING);
    }

    public boolean namesStrategy() {
        return strategy != null;
    }

    public Align align() {
        if (worstCase && align == Choice.SYNC) {
            throw new InputException("--worst-case needs --align exact");
        }
        return worstCase ? Align.WORST_CASE : align == Choice.SYNC ? Align.SYNC : Align.EXACT;
    }

    public Monitors read(Path file, String hub) {
        return Monitors.read(file, strategy(), align(), hub);
    }
}
