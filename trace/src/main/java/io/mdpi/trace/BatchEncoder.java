package io.mdpi.trace;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.JournalWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds batches. It hands out the indexes, and keeps times from decreasing. */
final class BatchEncoder {
    private static final int FULL_BYTES = 32 << 10;

    // A reader that wants one entry decodes its whole batch, but each batch costs the writer a page fault.
    private static final int FULL_RECORDS = 2048;

    private final BytesOut body = new BytesOut();
    private final BytesOut block = new BytesOut();
    private final IdentityHashMap<byte[], Integer> shapes = new IdentityHashMap<>();
    private byte @Nullable [] lastShape;
    private int lastNumber;
    private Cursor start = Cursor.START;
    private long ordinal;
    private long index;
    private long time;
    private long timeSource;
    private RecentClock clock = RecentClock.EMPTY;
    private long lastEntryTime;

    /** Without the entries of this batch, which are added at its end. */
    private Totals totals = Totals.NONE;

    private Timebase timebase = Timebase.NONE;
    private final Map<Long, Sight> coverage = new HashMap<>();
    private final List<String> clockSteps = new ArrayList<>();

    void begin(Cursor at) {
        start = at;
        ordinal = at.ordinal();
        index = at.index();
        time = at.time();
        timeSource = at.timeSource();
        clock = at.clock();
        timebase = at.timebase();
        coverage.clear();
        clockSteps.clear();
        shapes.clear();
        lastShape = null;
        totals = at.totals();
        body.clear().varint(time).varint(timeSource).block(clock.encode());
        timebase.write(body);
    }

    /**
     * Starts an entry, and returns the buffer that its values go to.
     *
     * @param shape an encoded shape; the same array each time, so that the batch holds it once
     */
    @SuppressWarnings("ReferenceEquality")
    BytesOut entry(long at, byte[] shape) {
        long step = advance(at);
        index++;
        lastEntryTime = time;
        return shape == lastShape ? body.taggedPair(Batch.ENTRY, step, lastNumber) : entryOfOtherShape(step, shape);
    }

    private BytesOut entryOfOtherShape(long step, byte[] shape) {
        Integer known = shapes.get(shape);
        lastShape = shape;
        lastNumber = known != null ? known : shapes.size();
        body.taggedPair(Batch.ENTRY, step, lastNumber);
        if (known != null) {
            return body;
        }
        shapes.put(shape, lastNumber);
        return body.block(shape);
    }

    void start(long at, long newTimeSource) {
        timeSource = newTimeSource;
        count(new TraceRecord.Start(at, newTimeSource));
        open(Batch.START, at).varint(newTimeSource);
    }

    /** Notes in the coverage file that the next record ends what an earlier run in the same ring has said. */
    void forgetCoverage() {
        coverage.put(ordinal, Sight.ALL);
    }

    void stop(long at) {
        count(new TraceRecord.Stop(at));
        open(Batch.STOP, at);
    }

    void heartbeat(long at) {
        open(Batch.HEARTBEAT, at);
    }

    void gap(long at, long count, String cause) {
        count(new TraceRecord.Gap(at, count, cause));
        open(Batch.GAP, at).varint(count).text(cause);
    }

    void coverage(long at, Sight sight) {
        coverage.put(ordinal, sight);
        sight.write(open(Batch.COVERAGE, at));
    }

    /** {@code step} is how far the wall clock was set, or 0. */
    void timing(long at, Timebase next, long step) {
        timebase = next;
        next.write(open(Batch.TIMING, at));
        if (step != 0) {
            clockSteps.add(TraceRecord.Gap.clockStep(step));
            gap(at, 0, TraceRecord.Gap.clockStep(step));
        }
    }

    Timebase timebase() {
        return timebase;
    }

    /** The causes of this batch's gaps that tell of a clock that was set. */
    List<String> clockSteps() {
        return clockSteps;
    }

    /** Appends the finished batch to a location's queue, and returns its length. */
    int store(TraceFolder folder, JournalWriter journal, Cursor.RingMark ring) {
        if (!coverage.isEmpty()) {
            try {
                new CoverageFile(folder, ring.id()).add(coverage);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        journal.append(newFile -> {
            totals = totals.withFile(newFile);
            return block(ring);
        });
        return block.length();
    }

    @SuppressWarnings("ReferenceEquality")
    void learn(VectorClock news) {
        RecentClock merged = clock.with(news);
        if (merged != clock) {
            clock = merged;
            news.inTrace(VectorClock.UNKNOWN_TRACE).writeWithTraces(body.u8(Batch.CLOCK));
        }
    }

    private void count(TraceRecord next) {
        totals = totals.withHousekeeping(next, new Totals.Place(ordinal, index));
    }

    private Totals totalsAtEnd() {
        return totals.withEntries(index - start.index(), lastEntryTime, index);
    }

    private BytesOut open(int tag, long at) {
        return body.u8(tag).varint(advance(at));
    }

    /** Counts a record, and returns the time since the one before. */
    private long advance(long at) {
        long step = Math.max(0, at - time);
        time += step;
        ordinal++;
        return step;
    }

    long time() {
        return time;
    }

    long nextIndex() {
        return index;
    }

    boolean isEmpty() {
        return ordinal == start.ordinal();
    }

    boolean isFull() {
        return body.length() >= FULL_BYTES || ordinal - start.ordinal() >= FULL_RECORDS;
    }

    Cursor end(Cursor.RingMark ring) {
        return new Cursor(ordinal, index, time, timeSource, clock, timebase, ring, totalsAtEnd());
    }

    /** The finished batch, valid until the next call. */
    BytesOut block(Cursor.RingMark ring) {
        new Batch.Header(
                        Batch.VERSION,
                        start.ordinal(),
                        start.index(),
                        (int) (ordinal - start.ordinal()),
                        ring,
                        totalsAtEnd())
                .write(block.clear());
        return block.raw(body.array(), 0, body.length());
    }
}
