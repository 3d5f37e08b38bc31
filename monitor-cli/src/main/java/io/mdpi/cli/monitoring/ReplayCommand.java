package io.mdpi.cli.monitoring;

import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.node.run.FolderRun;
import io.mdpi.runtime.api.Settings;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "replay",
        description = "Checks contracts against recorded traces.",
        footer = "%nExample: mdpi replay mdpi-traces --contracts hospital.contract --report report.html")
public final class ReplayCommand extends OneProcessCommand {
    @Option(
            names = "--prefilter",
            negatable = true,
            description = "First find the keys that can lead to a verdict, and start monitors for those alone."
                    + " Default: from 100000 entries on, unless --strategy is given.")
    private @Nullable Boolean prefilter;

    public ReplayCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    int run() throws IOException {
        Traces traces = folder.recorded();
        Settings plain = settings(LiveOptions.From.START);
        Settings settings = plain.withSpeed(new Settings.Speed(plain.speed().threads(), prefilterFrom()));
        FolderRun.Input input = read(traces);
        try (OutputOptions.Outputs outputs = openOutputs(Reporter.Mode.REPLAY)) {
            return check(input, settings, null, outputs, run -> run.replay(this::showProgress));
        }
    }

    private long prefilterFrom() {
        if (prefilter != null) {
            return prefilter ? 0 : Settings.Speed.NEVER;
        }
        // Strategies differ in nothing but their traffic, so whoever names one wants to see all of that.
        return placement.namesStrategy() ? Settings.Speed.NEVER : Settings.Speed.LARGE;
    }

    private void showProgress(long entries) {
        terminal.progress(() -> String.format(Locale.ROOT, "%,d entries read", entries));
    }
}
