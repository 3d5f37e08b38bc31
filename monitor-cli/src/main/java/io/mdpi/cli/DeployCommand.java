package io.mdpi.cli;

import io.mdpi.cli.node.Cluster;
import io.mdpi.cli.node.Deployment;
import io.mdpi.cli.node.NodeStatus;
import io.mdpi.cli.output.Terminal;
import io.mdpi.runtime.Code;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "deploy",
        description = "Starts contracts on the nodes, and on those that join later. One of the same name is replaced.",
        footer = "%nExample: mdpi deploy hospital.contract --strategy migrating")
final class DeployCommand implements Callable<Integer> {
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

    DeployCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        Cluster cluster = target.cluster();
        SortedMap<String, NodeStatus> nodes = cluster.runningNodes();
        Monitors monitors = placement.read(file, hubAmong(nodes.keySet()));
        List<Code> codes = monitors.compile(terminal);
        String group = Long.toString(ThreadLocalRandom.current().nextLong(1L << 40), Character.MAX_RADIX);
        String text = monitors.contracts().isEmpty() ? "" : monitors.source().text();
        Map<String, Deployment> fresh = new LinkedHashMap<>();
        for (Program program : monitors.programs()) {
            fresh.put(
                    program.name(),
                    new Deployment(
                            group + "-" + fresh.size(),
                            group,
                            program.name(),
                            Printer.print(program),
                            file.toString(),
                            text));
        }
        // Nodes get the text, so what they could not read back must fail here.
        fresh.values()
                .forEach(deployment -> ProgramParser.parse(new Source(file + " (compiled)", deployment.monitors())));
        cluster.change(old -> Stream.concat(
                        old.stream().filter(one -> !fresh.containsKey(one.name())), fresh.values().stream())
                .toList());

        Set<String> followed = ClusterOption.waitForAll(
                cluster,
                terminal,
                node -> fresh.values().stream().allMatch(one -> node.running().contains(one.id())));
        fresh.keySet()
                .forEach(name -> terminal.print(Printable.of("deployed " + name
                        + (followed.isEmpty()
                                ? " for the nodes that start later"
                                : " to " + String.join(", ", followed)))));
        Set<String> locations = cluster.traces().locations();
        NameCheck.of(locations, cluster.nodes())
                .warnings(monitors, codes)
                .forEach(warning -> terminal.warn(Printable.of(warning) + " (so far)"));
        Set<String> needed = new TreeSet<>(locations);
        codes.forEach(code -> needed.addAll(code.places()));
        needed.stream()
                .filter(place -> !nodes.containsKey(place))
                .forEach(place ->
                        terminal.warn(Printable.of(place) + " has no running node; its monitors wait for one"));
        return ExitCode.NOTHING_FOUND;
    }

    private String hubAmong(Set<String> nodes) {
        if (hub != null && !nodes.isEmpty() && !nodes.contains(hub)) {
            throw new InputException(
                    "the hub " + Printable.excerpt(hub) + " is no running node" + Nearest.hint(hub, nodes));
        } else if (hub != null) {
            return Locations.checked(hub);
        } else if (placement.strategy != Strategy.ORCHESTRATED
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
