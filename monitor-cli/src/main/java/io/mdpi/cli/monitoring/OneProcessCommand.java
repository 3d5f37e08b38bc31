package io.mdpi.cli.monitoring;

import io.mdpi.cli.common.ExitCode;
import io.mdpi.cli.common.TracesArgument;
import io.mdpi.cli.contracts.PlacementOptions;
import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.cli.report.NearbyEntries;
import io.mdpi.cli.report.Page;
import io.mdpi.node.run.Checkpoints;
import io.mdpi.node.run.FolderRun;
import io.mdpi.runtime.api.Policy;
import io.mdpi.runtime.api.Settings;
import io.mdpi.trace.Traces;
import io.mdpi.translate.Translator;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Checks a file of contracts against all the locations of a folder, in this process. */
abstract class OneProcessCommand implements Callable<Integer> {
    final Terminal terminal;

    @Mixin
    final TracesArgument folder = new TracesArgument();

    @Mixin
    final PlacementOptions placement = new PlacementOptions();

    @Mixin
    private final EngineOptions options = new EngineOptions();

    @Mixin
    private final OutputOptions output = new OutputOptions();

    @Option(
            names = "--contracts",
            required = true,
            paramLabel = "FILE",
            description = "Contracts, or hand-written monitors in a .mdpi file.")
    private Path file = Path.of("");

    OneProcessCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Takes a run from its start to its end. */
    interface Driver {
        void drive(FolderRun run) throws IOException;
    }

    @Override
    public final Integer call() throws IOException {
        output.prepare(List.of(file));
        return run();
    }

    /** Returns the exit code. */
    abstract int run() throws IOException;

    Settings settings(LiveOptions.From from) {
        return options.settings(from, Policy.OPEN);
    }

    FolderRun.Input read(Traces traces) {
        return FolderRun.Input.checked(traces, placement.read(file, Translator.DEFAULT_HUB), terminal::note);
    }

    OutputOptions.Outputs openOutputs(Reporter.Mode mode) throws IOException {
        return output.open(terminal, mode, List.of(file));
    }

    static Page page(
            FolderRun.Input input, Settings settings, OutputOptions.Outputs outputs, Predicate<String> mayOpen) {
        return new Page(
                outputs.results,
                new NearbyEntries(input.traces(), mayOpen),
                settings.order(),
                input.monitors().source().file() + " on " + input.traces().root());
    }

    /** Returns the exit code. */
    int check(
            FolderRun.Input input,
            Settings settings,
            @Nullable Checkpoints checkpoints,
            OutputOptions.Outputs outputs,
            Driver driver)
            throws IOException {
        try (FolderRun run = new FolderRun(input, settings, checkpoints, outputs.reporter)) {
            try {
                driver.drive(run);
            } catch (Reporter.StoppedEarly e) {
                terminal.note("stopped at the first violation");
            }
            int code = outputs.conclude(run.status(), page(input, settings, outputs, location -> true));
            if (run.locations().isEmpty()) {
                terminal.warn(input.traces().root() + " never had a trace, so nothing was checked");
                return ExitCode.INCONCLUSIVE;
            }
            return code;
        }
    }
}
