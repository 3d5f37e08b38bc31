package io.mdpi.cli;

import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.runtime.Engine;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "monitor",
        description = "Checks contracts live, at every location of a folder, until Ctrl-C.",
        footer = "%nExample: mdpi monitor mdpi-traces --contracts hospital.contract")
final class MonitorCommand extends OneProcessCommand {
    private static final long FINISH_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Shutdown shutdown;

    @Option(names = "--from", paramLabel = "WHERE", description = "start (default), or now to skip the past.")
    private EngineOptions.From from = EngineOptions.From.START;

    MonitorCommand(Terminal terminal, Shutdown shutdown) {
        super(terminal);
        this.shutdown = shutdown;
    }

    @Override
    public Integer call() throws IOException {
        return check(folder.toFollow(), from, Reporter.Run.LIVE);
    }

    @Override
    void drive(Engine engine, Reporter reporter, Supplier<List<String>> typos) {
        shutdown.intercept();
        Set<String> locations = engine.shapes().keySet();
        terminal.note("monitoring " + folder.toFollow().root()
                + (locations.isEmpty() ? ", which has no traces yet" : ": " + String.join(", ", locations))
                + "; Ctrl-C stops");
        LiveWarnings warnings = new LiveWarnings(terminal, typos);
        shutdown.repeat(() -> {
            boolean worked = engine.poll();
            reporter.flush();
            warnings.tick(worked);
            return worked;
        });
        long stoppedAt = System.nanoTime();
        engine.finish(() -> System.nanoTime() - stoppedAt < FINISH_NANOS);
    }
}
