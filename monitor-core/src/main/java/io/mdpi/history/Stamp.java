package io.mdpi.history;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.VectorClock;
import org.jspecify.annotations.Nullable;

/**
 * An entry without its values: enough to order it and to name it in a witness, and safe to take elsewhere.
 *
 * @param lateSince for an entry that may have waited for a field of its body, the moment after which it really happened
 */
public record Stamp(
        String location,
        long index,
        long time,
        long timeSource,
        VectorClock clock,
        String channel,
        String sender,
        Timebase timebase,
        @Nullable Stamp lateSince) {
    public Stamp(
            String location,
            long index,
            long time,
            long timeSource,
            VectorClock clock,
            String channel,
            String sender,
            Timebase timebase) {
        this(location, index, time, timeSource, clock, channel, sender, timebase, null);
    }

    public static Stamp of(Entry entry) {
        return new Stamp(
                entry.location(),
                entry.index(),
                entry.time(),
                entry.timeSource(),
                entry.clock(),
                entry.channel(),
                entry.shape().sender(),
                entry.timebase());
    }

    /** A moment in a trace that is no entry. */
    public static Stamp moment(String location, long index, long time, long timeSource, Timebase timebase) {
        return new Stamp(location, index, time, timeSource, VectorClock.EMPTY, "", "", timebase);
    }

    /** A place in a trace whose time does not matter. */
    public static Stamp position(String location, long index) {
        return moment(location, index, 0, 0, Timebase.NONE);
    }

    /** Another moment in the same trace, on the same clock. */
    public Stamp at(long otherIndex, long otherTime) {
        return new Stamp(location, otherIndex, otherTime, timeSource, clock, "", "", timebase);
    }

    /** The same moment, in the trace with this id. */
    public Stamp inTrace(long trace) {
        return new Stamp(location, index, time, timeSource, clock.inTrace(trace), channel, sender, timebase);
    }

    public Stamp withoutSender() {
        return new Stamp(location, index, time, timeSource, clock, channel, "", timebase, lateSince);
    }

    public Stamp late(Stamp since) {
        return new Stamp(location, index, time, timeSource, clock, channel, sender, timebase, since);
    }

    /** How far its time may be ahead of a wall clock that was never set. */
    public long mostAhead() {
        return timebase.lead() + Math.max(0, timebase.moved());
    }

    /** Itself, unless it is late. */
    public Stamp earliest() {
        return lateSince == null ? this : lateSince;
    }

    public boolean isAt(Stamp other) {
        return index == other.index && isInTraceOf(other);
    }

    /** The id of its trace, if that is known. */
    public long trace() {
        return clock.ownTrace();
    }

    /** Whether it shows that a location has had another trace than this one. */
    public boolean knowsOtherTrace(String of, long trace) {
        return location.equals(of)
                ? VectorClock.areDifferent(trace(), trace)
                : clock.recreated().contains(of) || VectorClock.areDifferent(clock.traceOf(of), trace);
    }

    /** Whether their indexes can be compared: a location's start over if its trace is deleted. */
    public boolean isInTraceOf(Stamp other) {
        return location.equals(other.location) && !VectorClock.areDifferent(trace(), other.trace());
    }

    /** Without {@link #lateSince}, which only a monitor's variables need. */
    public void write(BytesOut out) {
        out.text(location).varint(index).varint(time);
        StampEndings.write(out, this);
    }

    /** From bytes of this {@link Encoding#VERSION}. */
    public static Stamp read(BytesIn in, int version) {
        String location = in.name();
        return new Stamp(
                location,
                in.varint(),
                in.varint(),
                in.varint(),
                Encoding.readClock(in, version),
                in.name(),
                in.name(),
                version < 2 ? Timebase.NONE : StampEndings.shared(location, Timebase.read(in)));
    }

    public static void writeNullable(BytesOut out, @Nullable Stamp stamp) {
        out.u8(stamp == null ? 0 : 1);
        if (stamp != null) {
            stamp.write(out);
        }
    }

    public static @Nullable Stamp readNullable(BytesIn in, int version) {
        return in.u8() == 0 ? null : read(in, version);
    }

    // Trace and index say which entry this is, and are cheaper to compare than all the rest.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Stamp stamp && isAt(stamp);
    }

    @Override
    public int hashCode() {
        return location.hashCode() * 31 + Long.hashCode(index);
    }
}
