package io.mdpi.trace;

import io.mdpi.storage.BytesOut;
import java.util.IdentityHashMap;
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
    private VectorClock clock = VectorClock.EMPTY;

    void begin(Cursor at) {
        start = at;
        ordinal = at.ordinal();
        index = at.index();
        time = at.time();
        timeSource = at.timeSource();
        clock = at.clock();
        shapes.clear();
        lastShape = null;
        clock.write(body.clear().varint(time).varint(timeSource));
    }

    /**
     * Starts an entry, and returns the buffer that its values go to.
     *
     * @param shape an encoded shape; the same array each time, so that the batch holds it once
     */
    @SuppressWarnings("ReferenceEquality")
    BytesOut entry(long at, byte[] shape) {
        open(Batch.ENTRY, at);
        index++;
        if (shape == lastShape) {
            return body.varint(lastNumber);
        }
        Integer known = shapes.get(shape);
        lastShape = shape;
        lastNumber = known != null ? known : shapes.size();
        if (known != null) {
            return body.varint(known);
        }
        shapes.put(shape, shapes.size());
        return body.varint(shapes.size() - 1L).block(shape);
    }

    void start(long at, long newTimeSource) {
        timeSource = newTimeSource;
        open(Batch.START, at).varint(newTimeSource);
    }

    void stop(long at) {
        open(Batch.STOP, at);
    }

    void heartbeat(long at) {
        open(Batch.HEARTBEAT, at);
    }

    void gap(long at, long count, String cause) {
        open(Batch.GAP, at).varint(count).text(cause);
    }

    /** What has happened before stays so: the clock only grows. */
    void learn(VectorClock news) {
        VectorClock merged = clock.merge(news);
        if (!merged.equals(clock)) {
            clock = merged;
            news.write(body.u8(Batch.CLOCK));
        }
    }

    private BytesOut open(int tag, long at) {
        long step = Math.max(0, at - time);
        time += step;
        ordinal++;
        return body.u8(tag).varint(step);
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
        return new Cursor(ordinal, index, time, timeSource, clock, ring);
    }

    /** The finished batch, valid until the next call. */
    BytesOut block(Cursor.RingMark ring) {
        new Batch.Header(start.ordinal(), start.index(), (int) (ordinal - start.ordinal()), ring).write(block.clear());
        return block.raw(body.array(), 0, body.length());
    }
}
