package io.mdpi.trace;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.JournalReader;
import io.mdpi.storage.JournalWriter;
import io.mdpi.storage.ProcessLock;
import io.mdpi.text.InputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Writes a location's trace from one thread, with times that the caller gives. */
public final class TraceWriter implements AutoCloseable {
    private final TraceFolder folder;
    private final ProcessLock lock;
    private final JournalWriter journal;
    private final BatchEncoder batch = new BatchEncoder();
    private final Map<Shape, byte[]> shapes = new HashMap<>();
    private final long timeSource;
    private final Cursor.RingMark ring;
    private Cursor stored;
    private boolean started;
    private boolean hasCoverage;

    TraceWriter(TraceFolder folder, long timeSource, TraceFolder.Origin origin, String newId) throws IOException {
        if (!folder.ringIds().isEmpty()) {
            throw new InputException("the trace of " + folder.location() + " belongs to a recorded service");
        }
        ProcessLock claimed = folder.claim(origin, newId);
        if (claimed == null) {
            throw new InputException("another process is writing the trace of " + folder.location());
        }
        this.folder = folder;
        lock = claimed;
        this.timeSource = timeSource;
        try (JournalReader existing = new JournalReader(folder.path())) {
            Cursor end = BatchDecoder.end(folder, existing);
            ring = end.ring();
            hasCoverage = new CoverageFile(folder, ring.id()).before(end.ordinal()) != null;
            stored = end;
            batch.begin(end);
            journal = new JournalWriter(folder.path());
        } catch (IOException | RuntimeException e) {
            claimed.close();
            throw e;
        }
    }

    /** Appends an entry and returns its index. A time before the last one is raised to it. */
    @SuppressWarnings("ReferenceEquality")
    public long append(long time, Shape shape, List<Value> values, VectorClock clock) {
        if (values.size() != shape.fields().size()) {
            throw new IllegalArgumentException(values.size() + " values for the fields " + shape.fields());
        }
        prepare(time);
        if (clock != VectorClock.EMPTY) {
            batch.learn(clock);
        }
        BytesOut out = batch.entry(time, shapes.computeIfAbsent(shape, Shape::encode));
        for (int i = 0; i < values.size(); i++) {
            ValueCodec.write(out, values.get(i));
        }
        return batch.nextIndex() - 1;
    }

    /** The time of the trace's last record, or 0. */
    public long time() {
        return batch.time();
    }

    /** Begins a run whose times come from another clock than the writer was opened with. */
    public void start(long time, long newTimeSource) {
        started = true;
        if (hasCoverage) {
            batch.forgetCoverage();
            hasCoverage = false;
        }
        batch.start(time, newTimeSource);
    }

    /** Leaves out the indexes below this one. Readers show them as a gap. */
    public void skipTo(long index) {
        flush();
        batch.begin(stored.skipTo(index, ring));
    }

    public void heartbeat(long time) {
        prepare(time);
        batch.heartbeat(time);
    }

    public void gap(long time, long count, String cause) {
        prepare(time);
        batch.gap(time, count, cause);
    }

    public void coverage(long time, Sight sight) {
        prepare(time);
        batch.coverage(time, sight);
        hasCoverage = true;
    }

    public void timing(long time, Timebase timebase) {
        prepare(time);
        batch.timing(time, timebase, 0);
    }

    /** Marks the end of the recording. */
    public void stop(long time) {
        prepare(time);
        batch.stop(time);
    }

    private void prepare(long time) {
        if (!started) {
            start(time, timeSource);
        } else if (batch.isFull()) {
            flush();
        }
    }

    /** Lets readers see all that was appended. */
    public void flush() {
        if (!batch.isEmpty()) {
            batch.store(folder, journal, ring);
            stored = batch.end(ring);
            batch.begin(stored);
            shapes.clear();
        }
    }

    @Override
    public void close() {
        try (lock;
                journal) {
            flush();
            folder.seal(batch.end(ring).ordinal());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
