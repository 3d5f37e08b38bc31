package io.mdpi.cli;

import io.mdpi.cli.node.Cluster;
import io.mdpi.cli.node.NodeStatus;
import io.mdpi.cli.output.RecordForms;
import io.mdpi.cli.output.Table;
import io.mdpi.cli.output.Terminal;
import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "status",
        description =
                "For a folder, shows entries, gaps and lag by location. For a process id, shows its rules and their hits.",
        footer = "%nExample: mdpi status mdpi-traces")
final class StatusCommand implements Callable<Integer> {
    private final Terminal terminal;

    @Mixin
    private final TracesArgument folder = new TracesArgument();

    StatusCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        OptionalLong pid = folder.asProcessId();
        if (pid.isPresent()) {
            terminal.print(Printable.lines(TargetJvm.of(pid.getAsLong())
                    .status()
                    .orElseThrow(() -> new InputException("the agent is not running in process " + pid.getAsLong()
                            + "; start it with: mdpi attach " + pid.getAsLong()))));
            return ExitCode.NOTHING_FOUND;
        }
        Traces traces = folder.recorded();
        Cluster cluster = new Cluster(traces);
        Map<String, NodeStatus> nodes = cluster.runningNodes();
        Table table =
                new Table().row("location", "state", "entries", "gaps", "lost", "writer lag", "node lag", "last entry");
        List<String> gaps = new ArrayList<>();
        for (String location : traces.locations()) {
            Tally tally = new Tally();
            try (TraceCursor cursor = traces.read(location)) {
                Stream.iterate(cursor.next(), Objects::nonNull, previous -> cursor.next())
                        .forEach(tally::add);
            }
            boolean live = traces.isBeingWritten(location);
            String state = live ? "recording" : traces.isImported(location) ? "imported" : tally.ending;
            NodeStatus node = nodes.get(location);
            table.row(
                    location,
                    state,
                    tally.entries,
                    tally.gaps.size(),
                    tally.gaps.stream().mapToLong(TraceRecord.Gap::count).sum(),
                    live ? traces.unstored(location) : "-",
                    node == null ? "-" : Math.max(0, tally.nextIndex - node.nextIndex()),
                    tally.entries == 0 ? "-" : RecordForms.time(tally.lastTime));
            tally.gaps.stream()
                    .skip(Math.max(0, tally.gaps.size() - 5))
                    .forEach(gap -> gaps.add(RecordForms.text(location, gap)));
        }
        terminal.print(table.toString());
        gaps.forEach(terminal::print);
        cluster.deployments().forEach(deployment -> terminal.print("deployed: " + Printable.of(deployment.name())));
        return ExitCode.NOTHING_FOUND;
    }

    private static final class Tally {
        final List<TraceRecord.Gap> gaps = new ArrayList<>();
        long entries;
        long nextIndex;
        long lastTime;
        String ending = "died";

        void add(TraceRecord record) {
            if (record instanceof Entry entry) {
                entries++;
                nextIndex = entry.index() + 1;
                lastTime = entry.time();
            } else if (record instanceof TraceRecord.Gap gap && gap.isEdge()) {
                ending = gap.cause().equals(TraceRecord.Gap.AFTER_DETACH) ? "detached" : ending;
            } else if (record instanceof TraceRecord.Gap gap) {
                gaps.add(gap);
            } else if (!(record instanceof TraceRecord.Heartbeat)) {
                ending = record instanceof TraceRecord.Stop ? "stopped" : "died";
            }
        }
    }
}
