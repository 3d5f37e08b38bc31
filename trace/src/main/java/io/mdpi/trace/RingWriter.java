package io.mdpi.trace;

import static java.util.Objects.requireNonNull;

import io.mdpi.storage.Expiry;
import io.mdpi.text.InputException;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The thread that moves a recorder's rings into the queue. It outlives every failure, and tries again. */
final class RingWriter {
    private static final long HEARTBEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    private static final long DISK_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long DISK_CHECK_BYTES = 1 << 20;

    /** With no limit of age, a look between two files only finds one that could not be deleted before. */
    private static final long AGELESS_EXPIRY_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long BUSY_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long IDLE_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    /** The ring is crowded when one part in so many is in use. */
    private static final int CROWDED_FROM = 8;

    // A sender that overflowed its stack half way through a copy never completes its slot.
    private static final int PAUSES_BEFORE_ABANDONING_SLOT = 2000;

    private final Rings rings;
    private final Recorder.Limits limits;
    private final Consumer<String> warnings;
    private final Thread thread = new Thread(null, this::run, "mdpi-writer", 0, false);
    private final Expiry expiry = new Expiry();
    private @Nullable RingStore store;
    private long heartbeatAt = System.nanoTime();
    private long diskCheckedAt;
    private long bytesAtDiskCheck;
    private long expiredAt;
    private int cycleAtExpiry = -1;
    private int pausesAtOneSlot;
    private long nextPause = BUSY_PAUSE_NANOS;
    private volatile Runnable beforeHeartbeat = () -> {};
    private final ClockWatch clock = new ClockWatch();
    private volatile boolean heartbeats = true;
    private volatile boolean failing;
    private volatile boolean stalled;
    private volatile boolean closing;
    private volatile long progress;

    RingWriter(Rings rings, Recorder.Limits limits, Consumer<String> warnings) {
        this.rings = rings;
        this.limits = limits;
        this.warnings = warnings;
    }

    void start() {
        thread.setDaemon(true);
        thread.setContextClassLoader(RingWriter.class.getClassLoader());
        thread.start();
    }

    void onEachHeartbeat(Runnable task) {
        beforeHeartbeat = task;
    }

    void setHeartbeats(boolean on) {
        heartbeats = on;
    }

    boolean isCurrentThread() {
        return Thread.currentThread().equals(thread);
    }

    boolean canWrite() {
        return !failing && !stalled && !closing;
    }

    /** A number that changes whenever something is stored. */
    long progress() {
        return progress;
    }

    /** A sender gave up waiting, perhaps on a disk that hangs. Others need not wait until the writer moves again. */
    void markStalled() {
        stalled = true;
    }

    void wake() {
        LockSupport.unpark(thread);
    }

    void flush(Duration patience) {
        Ring ring = rings.current();
        long target = ring.tail();
        long started = System.nanoTime();
        while (ring.stored() < target && canWrite() && System.nanoTime() - started < patience.toNanos()) {
            wake();
            LockSupport.parkNanos(BUSY_PAUSE_NANOS);
        }
        long lost = ring.unstoredEntries() + ring.dropped();
        if (!rings.isOnDisk() && lost > 0) {
            warnings.accept(
                    lost + " sends were not recorded, because " + rings.folder().path() + " cannot be written");
        }
    }

    void close(Duration patience) {
        closing = true;
        wake();
        try {
            thread.join(Math.max(1, patience.toMillis()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void run() {
        while (!closing) {
            long pause;
            try {
                pause = step();
            } catch (Throwable failure) {
                fail(failure);
                pause = RETRY_NANOS;
            }
            // A host that interrupts every thread would otherwise turn our pauses into a spin.
            Thread.interrupted();
            if (pause > 0) {
                LockSupport.parkNanos(pause);
            }
        }
        closeStore();
        store = null;
        rings.release();
        rings.dropRings();
    }

    /** Does one round of work, and returns how long to pause after it. */
    private long step() throws IOException {
        clock.check(rings.current());
        if (store == null) {
            store = new RingStore(rings, limits.retention(), warnings);
        }
        long now = System.nanoTime();
        if (!store.isOpen()
                || now - diskCheckedAt > DISK_CHECK_NANOS
                || store.bytes() - bytesAtDiskCheck > DISK_CHECK_BYTES) {
            checkDisk(now);
            store.open();
            diskCheckedAt = now;
            bytesAtDiskCheck = store.bytes();
        }
        // Readers look into the ring, so the only reason to hurry is that it might fill. Each wake-up costs the host.
        boolean crowded = rings.current().tail() - rings.current().stored() > rings.capacity() / CROWDED_FROM;
        nextPause = crowded ? BUSY_PAUSE_NANOS : nextPause;
        if (now - heartbeatAt > HEARTBEAT_NANOS) {
            heartbeatAt = now;
            beat();
        }
        RingStore.Step done = store.storeBatch();
        if (done == RingStore.Step.BLOCKED) {
            if (++pausesAtOneSlot > PAUSES_BEFORE_ABANDONING_SLOT) {
                pausesAtOneSlot = 0;
                rings.replaceCurrent();
            }
            return BUSY_PAUSE_NANOS;
        }
        pausesAtOneSlot = 0;
        if (done != RingStore.Step.IDLE) {
            recover(store.bytes());
        }
        if (done == RingStore.Step.MORE) {
            return 0;
        }
        long pause = nextPause;
        nextPause = Math.min(IDLE_PAUSE_NANOS, 2 * pause);
        return pause;
    }

    private void beat() {
        // Read first: what the task puts on record may have happened up to the moment at which it looks.
        long time = System.nanoTime();
        beforeHeartbeat.run();
        if (rings.isSightOnRecord() && heartbeats) {
            rings.current().put(RingLayout.KIND_HEARTBEAT, time, new byte[0], 0);
        }
    }

    // Chronicle's files are sparse, and a write into one on a full disk can bring the JVM down.
    private void checkDisk(long now) throws IOException {
        rings.repair();
        // The newest file counts as full, so only time or another file can make one expire.
        int cycle = requireNonNull(store).cycle();
        long interval = limits.retention().ageNanos() == Long.MAX_VALUE ? AGELESS_EXPIRY_NANOS : DISK_CHECK_NANOS;
        if (cycle != cycleAtExpiry || now - expiredAt > interval) {
            expiry.enforce(
                    rings.folder().path(),
                    limits.retention().quotaBytes(),
                    limits.retention().ageNanos());
            cycleAtExpiry = cycle;
            expiredAt = now;
        }
        long free = rings.folder().path().toFile().getUsableSpace();
        if (free < limits.minFreeBytes()) {
            throw new IOException(
                    (free >> 20) + " MB are free, below the floor of " + (limits.minFreeBytes() >> 20) + " MB");
        }
    }

    private void recover(long storedBytes) {
        progress = storedBytes;
        stalled = false;
        if (failing) {
            failing = false;
            warnings.accept("writing to " + rings.folder().path() + " again");
        }
    }

    private void fail(Throwable failure) {
        boolean first = !failing;
        failing = true;
        try {
            closeStore();
            if (first) {
                warnings.accept("cannot write to " + rings.folder().path() + ": " + InputException.describe(failure)
                        + ". The service goes on; sends that do not fit in the ring are counted as a gap.");
            }
        } catch (Throwable alsoFailed) {
            // Out of memory, most likely. The next round starts afresh.
        }
    }

    private void closeStore() {
        if (store != null) {
            store.close();
        }
    }
}
