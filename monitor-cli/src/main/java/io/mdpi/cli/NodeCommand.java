package io.mdpi.cli;

import io.mdpi.cli.node.ChronicleMailbox;
import io.mdpi.cli.node.Cluster;
import io.mdpi.cli.node.KnownClusters;
import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.Settings;
import io.mdpi.runtime.Summary;
import io.mdpi.runtime.TraceStore;
import io.mdpi.storage.ProcessLock;
import io.mdpi.trace.Locations;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "node",
        description =
                "Runs the monitors of one location until Ctrl-C. It opens only that location's trace; deploy gives it contracts.",
        footer = "%nExample: mdpi node mdpi-traces --location hospital")
final class NodeCommand implements Callable<Integer> {
    private final Terminal terminal;
    private final Shutdown shutdown;

    @Mixin
    private final TracesArgument folder = new TracesArgument();

    @Mixin
    private final EngineOptions options = new EngineOptions();

    @Option(names = "--location", required = true, paramLabel = "NAME")
    private String location = "";

    @Option(names = "--from", paramLabel = "WHERE", description = "start (default), or now to skip the past.")
    private EngineOptions.From from = EngineOptions.From.START;

    NodeCommand(Terminal terminal, Shutdown shutdown) {
        this.terminal = terminal;
        this.shutdown = shutdown;
    }

    @Override
    public Integer call() throws IOException {
        Settings settings = options.settings(from);
        Cluster cluster = new Cluster(folder.toFollow());
        try (ProcessLock membership = cluster.join(Locations.checked(location));
                Reporter reporter = options.reporter(terminal, Reporter.Run.LIVE);
                ChronicleMailbox mailbox = new ChronicleMailbox(cluster, location);
                Engine engine =
                        new Engine(settings, TraceStore.of(cluster.traces()), mailbox, location::equals, reporter)) {
            shutdown.intercept();
            Node node = new Node(cluster, location, engine, mailbox, reporter, terminal);
            try (Closeable noted = KnownClusters.note(cluster.traces())) {
                terminal.note("node " + location + " is running in "
                        + cluster.traces().root() + "; Ctrl-C stops it");
                shutdown.repeat(node::poll);
            }
            node.finish();
            Summary summary = engine.summary();
            reporter.summarise(summary);
            return ExitCode.of(summary);
        }
    }
}
