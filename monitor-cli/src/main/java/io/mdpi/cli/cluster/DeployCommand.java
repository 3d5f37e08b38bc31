package io.mdpi.cli.cluster;

import static java.util.Objects.requireNonNull;

import io.mdpi.cli.common.ExitCode;
import io.mdpi.cli.contracts.PlacementOptions;
import io.mdpi.cli.output.Terminal;
import io.mdpi.explain.NameCheck;
import io.mdpi.explain.SkewCheck;
import io.mdpi.node.bus.Change;
import io.mdpi.node.bus.Cluster;
import io.mdpi.node.bus.Deployment;
import io.mdpi.node.bus.NodeStatus;
import io.mdpi.node.bus.kafka.KafkaCluster;
import io.mdpi.node.run.Monitors;
import io.mdpi.runtime.code.Code;
import io.mdpi.syntax.Printer;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.term.Program;
import io.mdpi.text.InputException;
import io.mdpi.text.Nearest;
import io.mdpi.text.Printable;
import io.mdpi.trace.Locations;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "deploy",
        description =
                "Starts contracts on the nodes, and on those that join later. One of the same name is replaced if it differs.",
        footer = "%nExample: mdpi deploy hospital.contract --strategy migrating")
public final class DeployCommand implements Callable<Integer> {
    private final Terminal terminal;

    @Mixin
    private final ClusterOption target = new ClusterOption();

    @Mixin
    private final PlacementOptions placement = new PlacementOptions();

    @Parameters(paramLabel = "FILE", description = "Contracts, or hand-written monitors in a .mdpi file.")
    private Path file = Path.of("");

    @Option(
            names = "--hub",
            paramLabel = "LOCATION",
            description = "The node on which orchestrated monitors run. Default: the first by name.")
    private @Nullable String hub;

    @Option(
            names = "--expect",
            paramLabel = "LOCATION",
            split = ",",
            description = "On Kafka, locations to wait for, though their nodes have not joined yet.")
    private List<String> expected = new ArrayList<>();

    public DeployCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        try (Cluster cluster = target.existingOrNew()) {
            return deploy(cluster);
        }
    }

    private int deploy(Cluster cluster) throws IOException {
        Map<String, NodeStatus> nodes = cluster.runningNodes();
        List<String> conflicts = NodeStatus.releaseConflicts(NodeStatus.formatsOf(nodes));
        if (!conflicts.isEmpty()) {
            throw new InputException("nothing was deployed: " + String.join("\n", conflicts));
        }
        Set<String> running = nodes.keySet();
        String hubName = hubAmong(running);
        Monitors monitors = placement.read(file, hubName);
        List<Code> codes = monitors.compile(terminal::note);
        boolean hasHub = placement.strategy() == Strategy.ORCHESTRATED
                && !monitors.contracts().isEmpty();
        String group = Long.toString(ThreadLocalRandom.current().nextLong(1L << 40), Character.MAX_RADIX);
        List<Deployment> fresh = new ArrayList<>();
        for (Program program : monitors.programs()) {
            fresh.add(new Deployment(
                    group + "-" + fresh.size(), group, program.name(), Printer.print(program), hasHub ? hubName : ""));
        }
        // Nodes get the text, so what they could not read back must fail here.
        fresh.forEach(deployment -> ProgramParser.parse(new Source(file + " (compiled)", deployment.monitors())));
        Source source = new Source(
                file.toString(),
                monitors.contracts().isEmpty() ? "" : monitors.source().text());
        expected.forEach(Locations::checked);
        ClusterOption.Answers answers =
                ClusterOption.submit(cluster, new Change(source, fresh, List.of(), expected, List.of()), terminal);
        boolean refused = false;
        for (Deployment deployment : fresh) {
            refused |= tell(deployment.name(), answers);
        }
        if (answers.refusing().isEmpty()) {
            Set<String> locations = cluster.locations();
            new NameCheck(locations, NodeStatus.shapesOf(cluster.nodes()))
                    .warnings(monitors.contracts(), codes)
                    .forEach(warning -> terminal.warn(Printable.of(warning) + " (so far)"));
            if (cluster instanceof KafkaCluster) {
                SkewCheck.underDefaultSkew(monitors.contracts())
                        .forEach(warning -> terminal.warn(Printable.of(warning)));
            }
            Set<String> needed = new TreeSet<>(locations);
            codes.forEach(code -> needed.addAll(code.places()));
            needed.stream()
                    .filter(place -> !running.contains(place))
                    .forEach(place ->
                            terminal.warn(Printable.of(place) + " has no running node; its monitors wait for one"));
        }
        return Math.max(answers.tell(terminal), refused ? ExitCode.BAD_INPUT : ExitCode.NOTHING_FOUND);
    }

    /** Returns whether a node has refused this one program. */
    private boolean tell(String name, ClusterOption.Answers answers) {
        Map<Boolean, List<String>> refusing = answers.nodes().keySet().stream()
                .collect(Collectors.partitioningBy(location ->
                        requireNonNull(answers.nodes().get(location)).refused().containsKey(name)));
        List<String> following = requireNonNull(refusing.get(false));
        List<String> others = requireNonNull(refusing.get(true));
        if (!following.isEmpty() || (others.isEmpty() && answers.refusing().isEmpty())) {
            terminal.print(Printable.of("deployed " + name
                    + (following.isEmpty()
                            ? " for the nodes that start later"
                            : " to " + String.join(", ", following))));
        }
        others.forEach(location -> terminal.note(Printable.of("mdpi: " + location + " refused " + name + ": "
                + requireNonNull(answers.nodes().get(location)).refused().get(name)
                + ". It misses whatever needs that node; undeploy it before you try again")));
        return !others.isEmpty();
    }

    private String hubAmong(Set<String> nodes) {
        if (hub != null && !nodes.isEmpty() && !nodes.contains(hub)) {
            throw new InputException(
                    "the hub " + Printable.excerpt(hub) + " is no running node" + Nearest.hint(hub, nodes));
        } else if (hub != null) {
            return Locations.checked(hub);
        } else if (placement.strategy() != Strategy.ORCHESTRATED
                || Monitors.isHandWritten(file.toString())
                || nodes.contains(Translator.DEFAULT_HUB)) {
            return Translator.DEFAULT_HUB;
        } else if (nodes.isEmpty()) {
            throw new InputException("no node is running that could be the hub; name one with --hub");
        }
        String first = nodes.iterator().next();
        terminal.note("the hub is " + first + "; --hub picks another");
        return first;
    }
}
