package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import org.jspecify.annotations.Nullable;

/**
 * How a location's times relate to its wall clock. A trace's time runs at the pace of the monotonic clock. When the wall
 * clock is set forward, it jumps along; when that is set back, it runs on ahead. All values are nanoseconds but the last.
 *
 * @param origin the trace's time less the monotonic clock, or 0 if that is unknown
 * @param lead how far the trace's time is ahead of the wall clock
 * @param moved how far the wall clock was set during this run and just before it
 * @param jumps the sum of all jumps in this trace
 * @param breaks how often this trace's time has left out a while whose length is unknown
 */
public record Timebase(long origin, long lead, long moved, long jumps, long breaks) {
    /** Of imported entries, and of those whose agent read the wall clock alone. */
    public static final Timebase NONE = new Timebase(0, 0, 0, 0, 0);

    /** A smaller change of the wall clock is taken for drift, and not reported. */
    public static final long LEAST_STEP = 10_000_000;

    /** The wall clock less the monotonic clock. It is the same in all JVMs of a kernel, until the clock is set. */
    public long wallOrigin() {
        return origin - lead;
    }

    /** After the wall clock has come to have this origin, by a step or else by drift. */
    Timebase following(long wallOrigin, boolean stepped) {
        long next = Math.max(origin, wallOrigin);
        return new Timebase(
                next,
                next - wallOrigin,
                moved + (stepped ? wallOrigin - wallOrigin() : 0),
                jumps + next - origin,
                breaks);
    }

    public void write(BytesOut out) {
        if (equals(NONE)) {
            out.u8(0);
        } else {
            out.u8(1).signed(origin).varint(lead).signed(moved).varint(jumps).varint(breaks);
        }
    }

    public static Timebase read(BytesIn in) {
        return in.u8() == 0 ? NONE : new Timebase(in.signed(), in.varint(), in.signed(), in.varint(), in.varint());
    }

    // Spelled out, since linking a record's own methods would slow the start of a service.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Timebase that
                && origin == that.origin
                && lead == that.lead
                && moved == that.moved
                && jumps == that.jumps
                && breaks == that.breaks;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(origin);
    }
}
