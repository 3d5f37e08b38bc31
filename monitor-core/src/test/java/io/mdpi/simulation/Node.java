package io.mdpi.simulation;

import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.Findings;
import io.mdpi.runtime.api.Ending;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.TraceCursor;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A monitor process that is killed and restored. What it has sent stays sent, so its peers get again what it does twice. */
final class Node implements Mailbox, TraceStore, Observer {
    /** The place of a process that hosts every location. */
    static final String EVERYWHERE = "the monitor";

    final String place;

    /** The verdicts that it has given and must remember. */
    Set<String> given = new HashSet<>();

    /** The traces that it has read from and must remember. */
    Set<Trace> seen = new HashSet<>();

    long recordsRead;

    private final Cluster cluster;
    private final World world;
    private Engine engine;
    private boolean fromNow;
    private Path past;
    private Checkpoint checkpoint;
    private int position;
    private boolean dying;

    /** How many letters have arrived. */
    private int arrived;

    /** What it still believes of the locations, while it has not heard that a replica has retired. */
    private OldView oldView;

    private record OldView(Set<String> listed, Map<String, Long> retired, long time, Node leaver) {}

    record Letter(String from, byte[] message) {}

    private record Checkpoint(byte[] state, long at, int position, Set<String> given, Set<Trace> seen) {}

    Node(String place, Cluster cluster, World world) {
        this.place = place;
        this.cluster = cluster;
        this.world = world;
    }

    boolean hosts(String location) {
        return place.equals(location) || place.equals(EVERYWHERE);
    }

    /** Starts with no checkpoint and no past, and its mail from the beginning. */
    void startAfresh(boolean skipping) {
        fromNow = skipping;
        position = 0;
        given = new HashSet<>();
        seen = new HashSet<>();
        losePast();
        newEngine();
        engine.deploy(cluster.deployed());
        cluster.forgotten.forEach(engine::forget);
        save();
    }

    void losePast() {
        past = cluster.freshPast();
    }

    private void newEngine() {
        // History is kept tiny, so that monitors must go back to the traces.
        Settings settings = new Settings(
                new Order(World.SKEW * World.MS), fromNow, Settings.DEFAULT_MAX_WAITING, new History.Memory(2, 1));
        Mailbox mailbox = place.equals(EVERYWHERE) ? Mailbox.inMemory() : this;
        engine = new Engine(
                settings.withPast(past, cluster.pastCap())
                        .withRouting(cluster.routing())
                        .withSpeed(new Settings.Speed(cluster.threads(), Settings.Speed.NEVER)),
                this,
                mailbox,
                this::hosts,
                this);
    }

    void save() {
        BytesOut out = new BytesOut();
        Findings.save(engine, out);
        checkpoint = new Checkpoint(out.toArray(), world.now(), position, Set.copyOf(given), Set.copyOf(seen));
    }

    /** Nothing that the engine says or sends as it is closed gets out. */
    void kill() {
        dying = true;
        engine.close();
        dying = false;
    }

    /** Returns the time of the checkpoint. */
    long restore() {
        position = checkpoint.position();
        given = new HashSet<>(checkpoint.given());
        seen = new HashSet<>(checkpoint.seen());
        newEngine();
        engine.restore(new BytesIn(checkpoint.state()), () -> engine.deploy(cluster.deployed()));
        cluster.forgotten.forEach(engine::forget);
        return checkpoint.at();
    }

    void redeploy(String oldId) {
        engine.undeploy(oldId);
        engine.deploy(cluster.deployed());
    }

    void forget(String location, long time) {
        engine.forget(location, time);
    }

    Optional<Ending> ending() {
        return engine.endingOf(place);
    }

    void handOver() {
        engine.handOver(place);
    }

    /** From now on it hears nothing new about the locations, as when it is cut off. */
    void missRetirementOf(Node leaver) {
        oldView = new OldView(locations(), retired(), listedUpTo(), leaver);
    }

    /** Hears of the retirement at last, and takes back what it has sent there in vain. */
    void hear() {
        if (oldView != null) {
            Node leaver = oldView.leaver();
            oldView = null;
            work(0);
            List<Letter> mail = cluster.mailOf(leaver.place);
            for (Letter unread : List.copyOf(mail.subList(leaver.position, mail.size()))) {
                if (unread.from().equals(place) && !engine.takeBack(place, new BytesIn(unread.message()))) {
                    world.note(new Harm(Fault.RETIRED_REPLICA, leaver.place, world.now(), -Harm.EVER, null)
                            .until(world.now()));
                    engine.lose(leaver.place + " has retired without reading all that " + place + " had sent it");
                }
            }
            save();
        }
    }

    boolean hasUnreadMail() {
        return position < cluster.mailOf(place).size();
    }

    void finish() {
        engine.finish(() -> true);
    }

    void releaseVerdicts() {
        engine.releaseVerdicts();
    }

    /** Lets up to so many more letters arrive, and returns whether there was anything to do. */
    boolean work(int letters) {
        arrived = (int) Math.min((long) arrived + letters, cluster.mailOf(place).size());
        long before = position + recordsRead;
        engine.lookForLocations();
        return engine.poll() || position + recordsRead != before;
    }

    @Override
    public void send(String from, String to, BytesOut message) {
        if (!dying) {
            cluster.mailOf(to).add(new Letter(from, message.toArray()));
        }
    }

    @Override
    public Delivery receive() {
        List<Letter> mail = cluster.mailOf(place);
        Letter next = position < arrived ? mail.get(position++) : null;
        return next == null ? null : new Delivery(next.from(), place, new BytesIn(next.message()));
    }

    @Override
    public void verdict(Verdict verdict) {
        if (!dying) {
            cluster.report(this, verdict);
        }
    }

    @Override
    public void loss(String what) {
        if (!dying) {
            cluster.report(this, what);
        }
    }

    @Override
    public Set<String> locations() {
        return oldView != null ? oldView.listed() : Set.copyOf(cluster.listed);
    }

    @Override
    public Map<String, Long> retired() {
        return oldView != null ? oldView.retired() : cluster.retired;
    }

    @Override
    public boolean isImported(String location) {
        return false;
    }

    @Override
    public boolean isBeingWritten(String location) {
        return !world.services.get(location).isStopped();
    }

    @Override
    public TraceCursor open(String location) {
        return new Reader(world.services.get(location), trace -> {
            recordsRead++;
            seen.add(trace);
        });
    }

    @Override
    public long listedUpTo() {
        return oldView != null ? oldView.time() : World.EPOCH + world.now() * World.MS;
    }

    @Override
    public long joinGrace() {
        return cluster.joinGrace * World.MS;
    }

    @Override
    public long knownSince(String location) {
        return World.EPOCH + cluster.backAt.getOrDefault(location, world.services.get(location).bornAt) * World.MS;
    }
}
