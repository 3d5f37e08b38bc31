package io.mdpi.node.run;

import io.mdpi.exercise.Census;
import io.mdpi.explain.SkewCheck;
import io.mdpi.node.bus.Membership;
import io.mdpi.node.bus.NodeMailbox;
import io.mdpi.node.bus.folder.FolderCluster;
import io.mdpi.node.bus.kafka.KafkaAccess;
import io.mdpi.node.bus.kafka.KafkaCluster;
import io.mdpi.node.output.Output;
import io.mdpi.node.output.RunStatus;
import io.mdpi.node.state.Checkpointer;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.api.Settings;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The node of one location, with its place on a bus, its mailbox and its checkpoints. */
public final class NodeRun implements Run {
    public static final long DEFAULT_MAX_BACKLOG = 256 << 20;
    public static final long DEFAULT_JOIN_GRACE_NANOS = TimeUnit.MINUTES.toNanos(1);

    private static final long DRAIN_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final Output output;
    private final Membership bus;
    private final NodeMailbox mailbox;
    private final Engine engine;
    private final Census census;
    private final Node node;
    private final Checkpointer checkpointer;
    private final LiveLoop loop;
    private final Retirement retirement;
    private boolean isDueToRetire;

    /**
     * Which node it is.
     *
     * @param kafka null on one host
     * @param maxBacklog past this many unread bytes at one peer, the node stops reading its trace
     * @param joinGraceNanos on Kafka, how long after its service a node may join with nothing missed
     */
    public record Place(
            Traces traces,
            String location,
            @Nullable KafkaAccess kafka,
            long maxBacklog,
            long joinGraceNanos,
            Replicas replicas) {
        public Place {
            Locations.checked(location);
        }

        /** Where its checkpoints are unless the user names a folder. */
        public Path defaultState() {
            return new FolderCluster(traces).stateOf(location);
        }
    }

    /** Joins the bus. It waits for a broker that does not answer, until the thread is interrupted. */
    public static NodeRun join(Place place, Settings settings, Checkpoints checkpoints, Output output)
            throws IOException {
        Membership bus = place.kafka() == null
                ? new FolderCluster(place.traces()).join(place.location())
                : KafkaCluster.join(
                        place.kafka(),
                        place.traces(),
                        place.location(),
                        Math.max(1, place.joinGraceNanos()),
                        output::warn);
        NodeMailbox mailbox = null;
        try {
            mailbox = new NodeMailbox(bus, place.location(), place.maxBacklog());
            return new NodeRun(place, settings, checkpoints, output, bus, mailbox);
        } catch (IOException | RuntimeException e) {
            try (bus;
                    NodeMailbox opened = mailbox) {
                throw e;
            }
        }
    }

    private NodeRun(
            Place place,
            Settings settings,
            Checkpoints checkpoints,
            Output output,
            Membership bus,
            NodeMailbox mailbox) {
        this.output = output;
        this.bus = bus;
        this.mailbox = mailbox;
        String location = place.location();
        census = new Census(settings.policy());
        Dispatcher dispatcher = new Dispatcher(
                output,
                census,
                finding -> mailbox.send(
                        location,
                        Membership.VERDICTS,
                        new BytesOut().text(finding.json()).text(finding.story())));
        Roster roster = new Roster(bus);
        engine = new Engine(checkpoints.applyTo(settings), roster, mailbox, location::equals, dispatcher);
        // A node opens no trace but its own, so it cannot see on which hosts the others were recorded.
        SkewCheck skew = place.kafka() == null
                ? SkewCheck.onOneHost(settings.order())
                : SkewCheck.onUnknownHosts(settings.order());
        node = new Node(
                bus,
                location,
                engine,
                mailbox,
                new Deployments(location, engine, settings.policy(), skew, dispatcher, output),
                new Node.Peers(roster, place.replicas().giveUpAfterNanos()));
        retirement = new Retirement(location, place.replicas(), bus, mailbox, engine, output);
        checkpointer = new Checkpointer(
                checkpoints.files(),
                checkpoints.intervalNanos(),
                place.traces(),
                engine,
                output,
                dispatcher::given,
                node);
        loop = new LiveLoop(node, output, checkpointer);
    }

    @Override
    public void start() throws IOException {
        if (checkpointer.resume()) {
            census.noteResumed();
            node.forgetVanished();
            if (engine.keepsEarlierThreads()) {
                output.note(EngineSettings.EARLIER_THREADS);
            }
        } else {
            node.noteNoCheckpoint(checkpointer.folder());
        }
        bus.start();
        node.reportBusLosses();
        node.publishStatus();
    }

    @Override
    public boolean round() {
        isDueToRetire = retirement.isDue();
        return loop.round();
    }

    /** Whether its replica has been gone for so long that it is to be stopped. */
    public boolean isDueToRetire() {
        return isDueToRetire;
    }

    /** A replica's node retires as it stops, if its service has ended. */
    public boolean hasRetired() {
        return retirement.isDone();
    }

    @Override
    public void stop() throws IOException {
        loop.workOff();
        retirement.retire(loop::round);
        if (retirement.isDone()) {
            loop.workOff();
            engine.releaseVerdicts();
            retirement.finish();
        }
        loop.save(engine);
        node.publishStatus();
        node.refused().forEach(output::stopped);
        if (!retirement.isDone()) {
            node.concerns().forEach(output::caveat);
        }
        node.skewWarnings().forEach(output::caveat);
    }

    @Override
    public RunStatus status() {
        return RunStatus.of(engine, node.exercises(), 0, List.of());
    }

    /** Gives the messages that are still to be sent a moment to leave. */
    @Override
    public void close() throws IOException {
        try (bus;
                mailbox;
                engine) {
            checkpointer.close();
            for (long started = System.nanoTime(); !mailbox.flush() && System.nanoTime() - started < DRAIN_NANOS; ) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
            }
        }
    }
}
