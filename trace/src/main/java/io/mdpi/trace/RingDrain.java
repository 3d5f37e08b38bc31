package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Turns a ring's slots into records. The result depends on the ring's bytes alone, so a reader that looks into a ring
 * sees the very records, indexes and times that the writer stores, then or after a restart.
 */
final class RingDrain {
    static final String COULD_NOT_WRITE = "the trace could not be written";

    private static final int RECENT = 64;

    /** What to expect of a slot that is not complete. */
    enum Senders {
        /** Its sender is still copying: wait. */
        ACTIVE,
        /** Its sender died before the call it was to record went on: step over it. */
        GONE
    }

    private final Ring ring;
    private final boolean wallTimes;
    private final Map<Integer, byte[]> shapes = new HashMap<>();
    // In front of the map, whose keys would be boxed for every entry.
    private final byte[] @Nullable [] recentShapes = new byte[RECENT][];
    private final int[] recentOffsets = new int[RECENT];

    RingDrain(Ring ring) {
        this.ring = ring;
        wallTimes = ring.hasWallTimes();
    }

    Ring ring() {
        return ring;
    }

    /** Begins a batch at the cursor, fills it with what follows, and returns the place that it reached. */
    Cursor.RingMark fill(BatchEncoder batch, Cursor from, Senders senders) {
        batch.begin(from);
        long position = from.ring().position();
        long dropped = from.ring().dropped();
        if (from.ring().id() != ring.id()) {
            position = 0;
            dropped = 0;
            start(batch, from);
        }
        ByteBuffer memory = ring.memory();
        long tail = ring.tail();
        while (true) {
            position = takeEntries(batch, position, tail, (int) dropped);
            if (position >= tail || batch.isFull()) {
                break;
            }
            int slot = ring.slot(position);
            int length = ring.lengthOf(slot);
            if (length <= 0 && senders == Senders.ACTIVE) {
                break;
            }
            if (length < -memory.capacity() || Math.abs(length) > memory.capacity() - slot) {
                throw new DamagedDataException("a slot of ring " + ring.id() + " has an impossible length");
            }
            if (length >= RingLayout.SLOT_BODY
                    && memory.getInt(slot + RingLayout.SLOT_KIND) != RingLayout.KIND_PADDING) {
                int newlyDropped = memory.getInt(slot + RingLayout.SLOT_DROPPED) - (int) dropped;
                if (newlyDropped > 0) {
                    dropped += newlyDropped;
                    batch.gap(timeOf(batch, slot), newlyDropped, COULD_NOT_WRITE);
                }
                take(batch, slot, length - RingLayout.SLOT_BODY);
            }
            position += Math.max(RingLayout.SLOT_ALIGNMENT, RingLayout.aligned(Math.abs(length)));
        }
        if (senders == Senders.GONE && position >= tail && ring.dropped() > dropped) {
            batch.gap(0, ring.dropped() - dropped, COULD_NOT_WRITE);
            dropped = ring.dropped();
        }
        return new Cursor.RingMark(ring.id(), position, dropped);
    }

    /**
     * Takes the complete entries that come next with no loss between them, and returns the position after them. They are
     * nearly all slots. Apart, the loop stays compiled when a rare kind of slot first turns up.
     */
    private long takeEntries(BatchEncoder batch, long from, long tail, int dropped) {
        ByteBuffer memory = ring.memory();
        long origin = wallTimes ? 0 : batch.timebase().origin();
        int first = ring.slot(from);
        long end = first + Math.min(tail - from, memory.capacity() - first);
        int slot = first;
        while (slot < end && !batch.isFull()) {
            int length = ring.lengthOf(slot);
            int kind = memory.getInt(slot + RingLayout.SLOT_KIND);
            // One test for all that is rare, so that the compiler has seen it fail.
            if (((length - RingLayout.SLOT_BODY) | length | kind | (memory.capacity() - slot - length)) < 0
                    || memory.getInt(slot + RingLayout.SLOT_DROPPED) - dropped > 0) {
                break;
            }
            batch.entry(memory.getLong(slot + RingLayout.SLOT_TIME) + origin, shape(kind))
                    .raw(memory, slot + RingLayout.SLOT_BODY, length - RingLayout.SLOT_BODY);
            slot += RingLayout.aligned(length);
        }
        return from + (slot - first);
    }

    private void start(BatchEncoder batch, Cursor from) {
        if (wallTimes) {
            batch.start(ring.created(), ring.timeSource() != 0 ? ring.timeSource() : from.timeSource());
            return;
        }
        Restart restart = Restart.after(from, ring.timeSource(), ring.created(), ring.wallOrigin());
        long time = ring.created() + restart.timebase().origin();
        batch.start(time, ring.timeSource());
        batch.timing(time, restart.timebase(), restart.step());
    }

    private long timeOf(BatchEncoder batch, int slot) {
        return ring.memory().getLong(slot + RingLayout.SLOT_TIME)
                + (wallTimes ? 0 : batch.timebase().origin());
    }

    private BytesIn bodyAt(int start, int length) {
        return new BytesIn(new BytesOut().raw(ring.memory(), start, length).toArray());
    }

    private void take(BatchEncoder batch, int slot, int bodyLength) {
        ByteBuffer memory = ring.memory();
        int kind = memory.getInt(slot + RingLayout.SLOT_KIND);
        long time = timeOf(batch, slot);
        int body = slot + RingLayout.SLOT_BODY;
        switch (kind) {
            case RingLayout.KIND_HEARTBEAT -> batch.heartbeat(time);
            case RingLayout.KIND_STOP -> batch.stop(time);
            case RingLayout.KIND_GAP -> {
                BytesIn gap = bodyAt(body, bodyLength);
                batch.gap(time, gap.varint(), gap.text());
            }
            case RingLayout.KIND_CLOCK -> {
                BytesIn news = bodyAt(body, bodyLength);
                batch.learn(ring.hasTraceIds() ? VectorClock.readWithTraces(news) : VectorClock.read(news));
                // A clock is no record, and every slot must make one, or a ring of clocks could never be stored.
                batch.heartbeat(time);
            }
            case RingLayout.KIND_COVERAGE -> batch.coverage(time, Sight.read(bodyAt(body, bodyLength)));
            case RingLayout.KIND_TIMING -> {
                BytesIn change = bodyAt(body, bodyLength);
                Timebase old = batch.timebase();
                Timebase next = old.following(change.signed(), change.u8() != 0);
                // From the later of the two, as a sender may have put a later time ahead of this slot.
                batch.timing(
                        Math.max(time, batch.time()) + next.origin() - old.origin(), next, next.moved() - old.moved());
            }
            default -> batch.entry(time, shape(kind)).raw(memory, body, bodyLength);
        }
    }

    private byte[] shape(int offset) {
        int place = (offset ^ (offset >> 6)) & (RECENT - 1);
        byte[] shape = recentShapes[place];
        if (shape == null || recentOffsets[place] != offset) {
            shape = shapes.computeIfAbsent(offset, ring::shape);
            recentShapes[place] = shape;
            recentOffsets[place] = offset;
        }
        return shape;
    }

    /** Forgets what was read from slots that changed during the read. */
    void distrust() {
        shapes.clear();
        Arrays.fill(recentShapes, null);
    }
}
