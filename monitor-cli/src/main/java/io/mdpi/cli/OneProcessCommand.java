package io.mdpi.cli;

import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.runtime.Code;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.Mailbox;
import io.mdpi.runtime.Settings;
import io.mdpi.runtime.Summary;
import io.mdpi.runtime.TraceStore;
import io.mdpi.text.Printable;
import io.mdpi.trace.Traces;
import io.mdpi.translate.Translator;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Checks a file of contracts against all the locations of a folder, in this process. */
abstract class OneProcessCommand implements Callable<Integer> {
    final Terminal terminal;

    @Mixin
    final TracesArgument folder = new TracesArgument();

    @Mixin
    private final PlacementOptions placement = new PlacementOptions();

    @Mixin
    private final EngineOptions options = new EngineOptions();

    @Option(
            names = "--contracts",
            required = true,
            paramLabel = "FILE",
            description = "Contracts, or hand-written monitors in a .mdpi file.")
    private Path file = Path.of("");

    OneProcessCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Drives the engine to its end. {@code typos} gives the names that no trace has so far. */
    abstract void drive(Engine engine, Reporter reporter, Supplier<List<String>> typos);

    int check(Traces traces, EngineOptions.From from, Reporter.Run run) throws IOException {
        Settings settings = options.settings(from);
        Monitors monitors = placement.read(file, Translator.DEFAULT_HUB);
        List<Code> codes = monitors.compile(terminal);
        options.refuseToOverwrite(file);
        monitors.requireTimesIn(traces);
        try (Reporter reporter = options.reporter(terminal, run);
                Engine engine =
                        new Engine(settings, TraceStore.of(traces), Mailbox.inMemory(), location -> true, reporter)) {
            monitors.contracts().forEach(reporter::describe);
            engine.deploy(codes);
            Supplier<List<String>> typos =
                    () -> new NameCheck(engine.shapes().keySet(), engine.shapes()).warnings(monitors, codes);
            drive(engine, reporter, typos);
            typos.get().forEach(warning -> terminal.warn(Printable.of(warning)));
            Summary summary = engine.summary();
            reporter.summarise(summary);
            if (engine.shapes().isEmpty()) {
                terminal.warn(traces.root() + " never had a trace, so nothing was checked");
                return ExitCode.INCONCLUSIVE;
            }
            return ExitCode.of(summary);
        }
    }
}
