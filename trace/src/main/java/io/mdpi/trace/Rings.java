package io.mdpi.trace;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.ProcessLock;
import io.mdpi.text.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A recorder's hold on its location: the lock, the ring that senders use now, and the older ones still to store. */
final class Rings {
    static final int MAX_REPLICAS = 1000;

    private final Traces traces;
    private final String wantedLocation;
    private final int capacity;
    private final long timeSource;
    private final BytesOut shapeTable = new BytesOut();
    private final Map<Shape, Integer> shapeOffsets = new HashMap<>();
    private final Deque<Ring> replaced = new ArrayDeque<>();
    private volatile Ring firstRing;
    private final long entriesOfEarlierRuns;
    private final AtomicLong surelySent = new AtomicLong();
    private volatile String traceId = TraceFolder.randomId();
    private @Nullable ProcessLock lock;
    private @Nullable Sight sight;
    private Map<String, String> passingBlindSpots = Map.of();
    private boolean sightIsNew;
    private volatile TraceFolder folder;
    private volatile Ring current;
    private volatile boolean onDisk;

    Rings(Traces traces, String location, int capacity) {
        this.traces = traces;
        this.capacity = capacity;
        wantedLocation = location;
        timeSource = TimeSources.ofThisHost(traces.root());
        folder = traces.folder(location);
        Ring first;
        try {
            first = createOnDisk(0);
            onDisk = true;
        } catch (IOException | RuntimeException e) {
            // The writer tries again, and reports the cause.
            first = Ring.inMemory(idAfter(noteFailure(e)), capacity, timeSource);
        }
        current = first;
        firstRing = first;
        entriesOfEarlierRuns = onDisk ? countEarlierRuns() : 0;
    }

    // If the trouble lasts, nothing else would show that this run took place.
    private long noteFailure(Exception failure) {
        try {
            long id = nextId(0);
            if (folder.exists() && (lock != null || !folder.isLocked())) {
                UnrecordedRun.leaveNote(
                        folder,
                        id,
                        "its trace could not be written as it started: " + InputException.describe(failure));
            }
            return id;
        } catch (IOException | RuntimeException e) {
            return 0;
        }
    }

    // From the old rings alone, since opening the queue takes a second in which messages already go out.
    private long countEarlierRuns() {
        long count = 0;
        try {
            for (long id : folder.ringIds().headSet(firstRing.id())) {
                Ring ring = Ring.open(folder.ring(id));
                if (ring != null) {
                    count = (ring.firstIndex() >= 0 ? ring.firstIndex() + ring.storedEntries() : count)
                            + ring.leftOverEntries();
                }
            }
        } catch (RuntimeException e) {
            // Too low a count is safe, and the writer reports the damage.
        }
        return count;
    }

    /** How many entries this location has for sure, even if it is killed now. A causal clock may claim no more. */
    long surelySent() {
        Ring ring = current;
        long first = ring.firstIndex() >= 0 ? ring.firstIndex() : ring.equals(firstRing) ? entriesOfEarlierRuns : -1;
        long complete = first < 0 || !onDisk ? -1 : ring.completeEntries();
        if (complete < 0) {
            return surelySent.get();
        }
        // Any count that was once sure stays so. Threads may therefore overwrite each other's, and need no fence.
        surelySent.setRelease(first + complete);
        return first + complete;
    }

    String traceId() {
        return traceId;
    }

    Ring current() {
        return current;
    }

    TraceFolder folder() {
        return folder;
    }

    int capacity() {
        return capacity;
    }

    /** Whether the current ring would outlive a kill. */
    boolean isOnDisk() {
        return onDisk;
    }

    /** Rings of this run that take no more sends, oldest first. For the writer's thread alone. */
    Deque<Ring> replaced() {
        return replaced;
    }

    synchronized int register(Shape shape) {
        Integer known = shapeOffsets.get(shape);
        if (known != null) {
            return known;
        }
        byte[] bytes = shape.encode();
        int offset = shapeTable.length();
        if (bytes.length > Character.MAX_VALUE || offset + Character.BYTES + bytes.length > RingLayout.SHAPES_BYTES) {
            return -1;
        }
        shapeTable.u8(bytes.length).u8(bytes.length >> 8).raw(bytes, 0, bytes.length);
        current.putShapes(shapeTable, offset);
        shapeOffsets.put(shape, offset);
        return offset;
    }

    /** Changes what the run can see. {@link #isSightOnRecord} then puts that into the ring. */
    synchronized void changeSight(UnaryOperator<Sight> change) {
        Sight next = change.apply(sight != null ? sight : Sight.ALL);
        if (!next.equals(sight)) {
            sight = next;
            sightIsNew = true;
        }
    }

    synchronized void setPassingBlindSpots(Map<String, String> causes) {
        sightIsNew |= !causes.equals(passingBlindSpots);
        passingBlindSpots = Map.copyOf(causes);
    }

    /** Tries to put a change of sight into the ring, and returns whether none is left to put. */
    synchronized boolean isSightOnRecord() {
        sightIsNew = sightIsNew && !putSight(current);
        return !sightIsNew;
    }

    private boolean putSight(Ring ring) {
        if (sight == null) {
            return true;
        }
        Sight whole = sight;
        for (Map.Entry<String, String> spot : passingBlindSpots.entrySet()) {
            whole = whole.withBlind(spot.getKey(), spot.getValue());
        }
        BytesOut body = whole.write(new BytesOut());
        if (body.length() > capacity / 4) {
            Sight.ALL
                    .withBlind(TraceRecord.Gap.ALL_CHANNELS, "its channels are too many to list")
                    .write(body.clear());
        }
        return ring.put(RingLayout.KIND_COVERAGE, System.nanoTime(), body.array(), body.length()) == Ring.Put.DONE;
    }

    /** Makes the folder and the ring's file again when they are missing, or were never made. */
    void repair() throws IOException {
        if (!onDisk || !folder.exists() || !Files.exists(folder.ring(current.id()))) {
            onDisk = false;
            release();
            replaceCurrent();
        }
    }

    void replaceCurrent() throws IOException {
        Ring fresh = createOnDisk(current.id());
        synchronized (this) {
            fresh.putShapes(shapeTable, 0);
            // To a reader each ring is a new run.
            sightIsNew = !putSight(fresh);
            // Closed first: once a send is in the new ring, no later one can get ahead of it in the old.
            current.close();
            replaced.add(current);
            current = fresh;
        }
        onDisk = true;
    }

    private Ring createOnDisk(long previousId) throws IOException {
        for (int replica = 1; lock == null; replica++) {
            if (replica > MAX_REPLICAS) {
                throw new IOException("more than " + MAX_REPLICAS + " live JVMs claim this location");
            }
            TraceFolder candidate = replica == 1 ? folder : traces.folder(wantedLocation + "/" + replica);
            lock = candidate.claim(TraceFolder.Origin.AGENT, traceId);
            if (lock != null) {
                folder = candidate;
                traceId = Objects.requireNonNullElse(candidate.id(), traceId);
            }
        }
        long id = nextId(previousId);
        return Ring.create(folder.ring(id), id, capacity, timeSource);
    }

    private long nextId(long previousId) {
        return idAfter(Math.max(previousId, folder.lastRingId()));
    }

    // From the clock, so that ids still grow when someone has deleted the old rings.
    static long idAfter(long previous) {
        return Math.max(previous + 1, System.currentTimeMillis());
    }

    /** Drops the mapped rings, so that the collector unmaps them even while a thread still refers to the recorder. */
    synchronized void dropRings() {
        replaced.clear();
        current = Dropped.RING;
        onDisk = false;
        firstRing = current;
    }

    /** Apart, so that it is made only if it is needed. It is too small to take anything. */
    private static final class Dropped {
        static final Ring RING = Ring.inMemory(0, RingLayout.SLOT_ALIGNMENT, 0);
    }

    void release() {
        if (lock != null) {
            lock.close();
            lock = null;
        }
    }
}
