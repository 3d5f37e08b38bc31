package io.mdpi.cli;

import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.runtime.Engine;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import picocli.CommandLine.Command;

@Command(
        name = "replay",
        description = "Checks contracts against recorded traces.",
        footer = "%nExample: mdpi replay mdpi-traces --contracts hospital.contract")
final class ReplayCommand extends OneProcessCommand {
    ReplayCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public Integer call() throws IOException {
        return check(folder.recorded(), EngineOptions.From.START, Reporter.Run.REPLAY);
    }

    @Override
    void drive(Engine engine, Reporter reporter, Supplier<List<String>> typos) {
        engine.replay(
                () -> terminal.progress(() -> String.format(Locale.ROOT, "%,d entries read", engine.entriesRead())));
    }
}
