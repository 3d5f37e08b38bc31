package io.mdpi.cli;

import static java.util.Objects.requireNonNull;

import io.mdpi.cli.node.ChronicleMailbox;
import io.mdpi.cli.node.Cluster;
import io.mdpi.cli.node.Deployment;
import io.mdpi.cli.node.NodeStatus;
import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.contract.Contract;
import io.mdpi.contract.ContractParser;
import io.mdpi.runtime.Code;
import io.mdpi.runtime.Engine;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.text.Nearest;
import io.mdpi.text.Printable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A running node: it keeps its engine in step with the deployments, and its status file with its engine. */
final class Node {
    private static final long UPKEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long FINISH_NANOS = TimeUnit.SECONDS.toNanos(3);

    private final Cluster cluster;
    private final String location;
    private final Engine engine;
    private final ChronicleMailbox mailbox;
    private final Reporter reporter;
    private final Terminal terminal;
    private final LiveWarnings warnings;
    private final Map<String, Running> running = new LinkedHashMap<>();
    private @Nullable Object revision;
    private @Nullable NodeStatus published;
    private long upkeepAt;
    private boolean caughtUp;

    private record Running(Code code, @Nullable Contract contract) {}

    Node(
            Cluster cluster,
            String location,
            Engine engine,
            ChronicleMailbox mailbox,
            Reporter reporter,
            Terminal terminal) {
        this.cluster = cluster;
        this.location = location;
        this.engine = engine;
        this.mailbox = mailbox;
        this.reporter = reporter;
        this.terminal = terminal;
        warnings = new LiveWarnings(terminal, this::concerns);
        engine.onUnknownProgram(this::upkeep);
        upkeep();
    }

    boolean poll() {
        if (System.nanoTime() - upkeepAt > UPKEEP_NANOS) {
            upkeep();
        }
        boolean worked = engine.poll();
        caughtUp |= !worked;
        reporter.flush();
        warnings.tick(worked);
        return worked;
    }

    /** Works off what has already been sent, for a short while. */
    void finish() {
        long started = System.nanoTime();
        boolean busy = true;
        while (busy && System.nanoTime() - started < FINISH_NANOS) {
            busy = engine.poll();
        }
        engine.releaseVerdicts();
        upkeep();
        concerns().forEach(warning -> terminal.warn(Printable.of(warning)));
    }

    private void upkeep() {
        upkeepAt = System.nanoTime();
        try {
            Object current = cluster.revision();
            if (!current.equals(revision)) {
                revision = current;
                follow(cluster.deployments());
            }
            NodeStatus status = new NodeStatus(
                    engine.nextIndex(location),
                    caughtUp,
                    Set.copyOf(running.keySet()),
                    engine.shapes().getOrDefault(location, Set.of()));
            if (!status.equals(published)) {
                cluster.publish(location, status);
                published = status;
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void follow(List<Deployment> deployments) {
        Set<String> wanted = deployments.stream().map(Deployment::id).collect(Collectors.toSet());
        for (String id : List.copyOf(running.keySet())) {
            if (!wanted.contains(id)) {
                engine.undeploy(id);
                terminal.note("undeployed "
                        + Printable.of(requireNonNull(running.remove(id)).code().name()));
            }
        }
        deployments.stream()
                .filter(deployment -> !running.containsKey(deployment.id()))
                .collect(Collectors.groupingBy(Deployment::group, LinkedHashMap::new, Collectors.toList()))
                .values()
                .forEach(this::start);
    }

    private void start(List<Deployment> group) {
        Deployment first = group.get(0);
        List<Contract> contracts = first.contracts().isEmpty()
                ? List.of()
                : ContractParser.parse(new Source(first.file(), first.contracts()));
        List<Code> codes = new ArrayList<>();
        for (Deployment deployment : group) {
            Code code = new Code(
                    deployment.id(),
                    ProgramParser.parse(new Source(deployment.file(), deployment.monitors()))
                            .get(0));
            Optional<Contract> contract = contracts.stream()
                    .filter(one -> one.name().equals(deployment.name()))
                    .findAny();
            contract.ifPresent(reporter::describe);
            codes.add(code);
            running.put(deployment.id(), new Running(code, contract.orElse(null)));
            terminal.note("deployed " + Printable.of(deployment.name()));
        }
        engine.deploy(codes);
    }

    /** Names that no trace has, and monitors that wait for a node which has never run. */
    private List<String> concerns() {
        try {
            SortedMap<String, NodeStatus> nodes = cluster.nodes();
            NameCheck check = NameCheck.of(cluster.traces().locations(), nodes);
            List<String> concerns = new ArrayList<>();
            if (!check.locations().contains(location)
                    && running.values().stream()
                            .noneMatch(one -> one.code().places().contains(location))) {
                concerns.add("this node has no trace of " + Printable.excerpt(location) + " to read"
                        + Nearest.hint(location, check.locations()));
            }
            running.values()
                    .forEach(one -> concerns.addAll(
                            one.contract() != null ? check.warnings(one.contract()) : check.warnings(one.code())));
            mailbox.addressees().stream()
                    .filter(to -> !nodes.containsKey(to))
                    .forEach(to -> concerns.add("monitors wait for a node at " + to));
            return concerns;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
