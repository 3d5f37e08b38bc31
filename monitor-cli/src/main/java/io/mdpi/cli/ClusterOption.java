package io.mdpi.cli;

import io.mdpi.cli.node.Cluster;
import io.mdpi.cli.node.KnownClusters;
import io.mdpi.cli.node.NodeStatus;
import io.mdpi.cli.output.Terminal;
import io.mdpi.text.InputException;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which nodes a command is for, and waiting for them to follow it. */
final class ClusterOption {
    private static final long WAIT_NANOS = TimeUnit.SECONDS.toNanos(20);
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    @Option(
            names = "--dir",
            paramLabel = "TRACES",
            description = "The nodes' traces folder. Default: the one in which you have nodes running.")
    private @Nullable Path dir;

    Cluster cluster() throws IOException {
        if (dir != null && !Files.isDirectory(dir)) {
            throw new InputException(dir + ": no such folder");
        }
        return dir != null ? new Cluster(new Traces(dir)) : KnownClusters.theOnlyOne();
    }

    /** Waits for every running node to pass a test, and returns those that do. */
    static Set<String> waitForAll(Cluster cluster, Terminal terminal, Predicate<NodeStatus> done) throws IOException {
        long started = System.nanoTime();
        while (true) {
            Map<String, NodeStatus> nodes = cluster.runningNodes();
            List<String> behind = nodes.entrySet().stream()
                    .filter(node -> !done.test(node.getValue()))
                    .map(Map.Entry::getKey)
                    .toList();
            if (behind.isEmpty() || System.nanoTime() - started > WAIT_NANOS) {
                behind.forEach(location ->
                        terminal.warn("the node " + location + " has not answered; it will follow when it can"));
                behind.forEach(nodes::remove);
                return nodes.keySet();
            }
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }
}
