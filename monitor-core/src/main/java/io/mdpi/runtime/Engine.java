package io.mdpi.runtime;

import io.mdpi.runtime.api.Ending;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Progress;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.Summary;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.code.Code;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Shape;
import java.io.Closeable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Runs monitors at the locations that one process hosts. Live, replay and nodes differ only in what is handed in.
 *
 * <p>For each thread it has a {@link Lane}, which reads the traces and looks for its share of the matches: those of some keys of a
 * contract, or else all of some contracts. Lanes work in rounds and share no monitors. Between rounds they all stand still, so one
 * thread calls an engine and hears from it, however many it has.
 */
public final class Engine implements AutoCloseable {
    /** How long lanes read a recording before their verdicts are handed on. */
    private static final long SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    /** For fewer entries and messages in a round, waking a thread costs more than it saves. */
    private static final int WORTH_THREADS = 256;

    private final Relay relay;
    private final Lanes lanes;
    private final Workers workers;
    private long readInLastRound;

    /** {@code hosts} says which locations are this process's; messages for the others leave by the mailbox. */
    public Engine(Settings settings, TraceStore store, Mailbox mailbox, Predicate<String> hosts, Observer observer) {
        relay = new Relay(observer);
        lanes = new Lanes(settings, store, mailbox, hosts, relay);
        workers = new Workers(settings.speed().threads());
    }

    /** Starts programs. Each engine of a system must be given the same ones. */
    public void deploy(List<Code> codes) {
        lanes.deploy(codes);
    }

    /** Stops a program and frees its monitors. The others keep their state. */
    public void undeploy(String id) {
        lanes.each(lane -> lane.undeploy(id));
        lanes.division().remove(id);
    }

    /** By id, why this engine has stopped programs by itself: for its policy, or for their quota. */
    public Map<String, String> stopped() {
        return Map.copyOf(lanes.first().stopped());
    }

    /** Turns a program down without starting it. That lasts until it is undeployed. */
    public void refuse(Code code, String cause) {
        lanes.each(lane -> lane.refuse(code, cause));
    }

    /** The first trace that a hosted location ever had. If it has another now, nothing is known of the time before that. */
    public void noteFirstTrace(String location, long id) {
        lanes.each(lane -> lane.noteFirstTrace(location, id));
    }

    /** The time at which a hosted location's service ended, if all of its trace has been read and nothing writes to it. */
    public Optional<Ending> endingOf(String location) {
        boolean allHaveRead = lanes.all().stream()
                .skip(1)
                .allMatch(lane -> lane.endingOf(location).isPresent());
        return allHaveRead ? lanes.first().endingOf(location) : Optional.empty();
    }

    /** Whether a program needs this location to run at, as its hub. */
    public boolean isFixedPlace(String location) {
        return lanes.first().isFixedPlace(location);
    }

    /**
     * For a hosted location that the store has as retired: tells its readers that its trace is at an end, and sends on the monitors
     * that only happen to wait there. It is to be repeated while more may come.
     */
    public void handOver(String location) {
        lookForLocations();
        lanes.each(lane -> lane.handOver(location));
    }

    /** Takes back a message that a hosted location had sent to a replica which retired without it. False if that is a loss. */
    public boolean takeBack(String location, BytesIn message) {
        boolean isTaken = true;
        for (Lane lane : lanes.all()) {
            isTaken &= lane.takeBack(location, SharedMailbox.copyOf(message));
        }
        return isTaken;
    }

    /** Stops counting a location whose node is gone for good, since this time or earlier. */
    public void forget(String location, long time) {
        lanes.each(lane -> lane.forget(location, time));
    }

    /**
     * Begins to write the state, or writes nothing if the engine cannot be brought to rest now. The mailbox saves its own.
     *
     * @return what writes the rest, and puts the files that it names on disk. Close it, in any thread, before the state is stored
     */
    public Closeable save(BytesOut out) {
        return lanes.save(out);
    }

    /** Whether a saved state tells traces apart, and so is still of use when one has been deleted and begun again. */
    public static boolean outlivesTraces(byte[] state) {
        return new BytesIn(state).u8() >= 3;
    }

    /** Takes the place of a new engine's first deployments: {@code deploy} makes them, and known ids get their state back. */
    public void restore(BytesIn in, Runnable deploy) {
        lanes.restore(in, deploy);
    }

    /** Whether programs of a checkpoint are still divided for another number of threads. That lasts until they are deployed anew. */
    public boolean keepsEarlierThreads() {
        return lanes.division().isOutdated();
    }

    /** A monitor may arrive before its program does. This is the chance to deploy it; if not, it was undeployed. */
    public void onUnknownProgram(Runnable lookAgain) {
        lanes.onUnknownProgram(lookAgain);
    }

    /** Does a bounded round of live work, and returns whether there was any. */
    public boolean poll() {
        if (lanes.all().size() == 1) {
            return lanes.first().poll();
        }
        long before = entriesRead();
        boolean worked = false;
        if (lanes.takeMail() + readInLastRound >= WORTH_THREADS) {
            worked = atOnce(Lane::poll);
        } else {
            for (Lane lane : lanes.all()) {
                worked |= lane.poll();
            }
        }
        lanes.agreeOnStops();
        readInLastRound = entriesRead() - before;
        return worked;
    }

    private boolean atOnce(Predicate<Lane> work) {
        if (lanes.all().size() == 1) {
            return work.test(lanes.first());
        }
        relay.hold();
        try {
            return workers.runAll(lanes.all(), work);
        } finally {
            relay.release();
        }
    }

    /** Reads the recordings to their ends and gives every verdict. {@code progress} runs now and then. All locations must be hosted. */
    public void replay(Runnable progress) {
        atOnce(lane -> {
            lane.beginReplay();
            return true;
        });
        readToTheEnd(() -> {
            progress.run();
            return true;
        });
    }

    /** Ends a live run in one process: reads on while {@code patient}, and then treats the traces as ended. */
    public void finish(BooleanSupplier patient) {
        lanes.each(Lane::beginFinish);
        readToTheEnd(patient);
    }

    private void readToTheEnd(BooleanSupplier goOn) {
        for (boolean reading = true; slice(reading); ) {
            reading = reading && goOn.getAsBoolean();
        }
        lanes.agreeOnStops();
        releaseVerdicts();
    }

    /** Returns whether any lane has more to do. */
    private boolean slice(boolean reading) {
        long end = System.nanoTime() + (lanes.all().size() == 1 ? 0 : SLICE_NANOS);
        return atOnce(lane -> {
            boolean hasMore = lane.roundToTheEnd(reading);
            while (hasMore && System.nanoTime() < end) {
                hasMore = lane.roundToTheEnd(reading);
            }
            return hasMore;
        });
    }

    /** Looks for new locations now, without waiting for the next regular look. */
    public void lookForLocations() {
        lanes.takeMail();
        lanes.each(Lane::lookForLocations);
    }

    public Summary summary() {
        Summary sum =
                lanes.all().stream().map(Lane::summary).reduce(Summary::plus).orElseThrow();
        return new Summary(
                entriesRead(),
                sum.remoteEntries(),
                sum.migrations(),
                sum.messages(),
                sum.bytes(),
                new TreeMap<>(sum.installed()),
                relay.violations(),
                relay.inconclusive(),
                sum.undecided(),
                lanes.losses().count());
    }

    /** By name, for how many keys the programs that a replay has prefiltered got monitors. */
    public SortedMap<String, Integer> suspects() {
        SortedMap<String, Integer> all = new TreeMap<>();
        lanes.all().forEach(lane -> lane.suspects().forEach((name, keys) -> all.merge(name, keys, Integer::sum)));
        return all;
    }

    public long entriesRead() {
        return lanes.first().entriesRead();
    }

    /** How far each location of this engine has got. */
    public SortedMap<String, Progress> progress() {
        SortedMap<String, Progress> all = new TreeMap<>();
        lanes.all().forEach(lane -> lane.progress().forEach((place, own) -> all.merge(place, own, Engine::ofBoth)));
        return all;
    }

    private static Progress ofBoth(Progress first, Progress other) {
        return new Progress(
                Math.min(first.nextIndex(), other.nextIndex()),
                Math.max(first.lag(), other.lag()),
                first.waiting() + other.waiting(),
                first.entries(),
                first.gaps());
    }

    /** Gives the inconclusive verdicts that are being held in case a violation takes their place. */
    public void releaseVerdicts() {
        lanes.each(Lane::releaseVerdicts);
    }

    /** How many monitors wait now. */
    public long waiting() {
        return lanes.all().stream().mapToLong(Lane::waiting).sum();
    }

    /** Every known location, with the shapes of the entries that this engine has read of it. */
    public SortedMap<String, Set<Shape>> shapes() {
        return lanes.first().shapes();
    }

    /** Reports, once for each wording, that violations may be missed. */
    public void lose(String what) {
        lanes.losses().report(what);
    }

    /** As {@link #lose}, for messages that will never come. The copies of other traces then have a gap. */
    public void loseMessages(String what) {
        // The gap comes after the messages that came before the loss.
        lanes.workOffMail();
        lose(what);
        lanes.each(Lane::loseMessages);
    }

    @Override
    public void close() {
        try (workers) {
            lanes.close();
        }
    }
}
