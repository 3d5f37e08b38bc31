package io.mdpi.runtime.prefilter;

import io.mdpi.history.Order;
import io.mdpi.history.Stamp;
import io.mdpi.trace.Entry;
import io.mdpi.trace.VectorClock;
import java.util.ArrayList;
import java.util.List;

/** Numbers the spells in which a location's times came from one clock, so that an entry's place in the order fits two longs. */
final class Eras {
    private static final int MAX_ERAS = 4096;
    private static final int INDEX_BITS = 48;

    private final Order order;
    private final List<Stamp> all = new ArrayList<>();
    private boolean isSteady = true;

    Eras(Order order) {
        this.order = order;
    }

    /** Begins an era with this entry. Returns what gives an entry's <em>spot</em> when its index is added. */
    long begin(String location, Entry entry) {
        Stamp era = Stamp.moment(location, 0, 0, entry.timeSource(), entry.timebase())
                .inTrace(entry.clock().ownTrace());
        isSteady = isSteady
                && all.size() < MAX_ERAS
                && entry.index() >>> (INDEX_BITS - 1) == 0
                && all.stream()
                        .allMatch(other ->
                                margin(era, other) >= 0 && margin(other, era) >= 0 && !order.isClockSet(era, other));
        if (isSteady) {
            all.add(era);
        }
        return (long) Math.max(0, all.size() - 1) << INDEX_BITS;
    }

    /** False once a clock was set. A later entry may then have an earlier time, or two readings of it. */
    boolean isSteady() {
        return isSteady;
    }

    static long indexOf(long spot) {
        return spot & ((1L << INDEX_BITS) - 1);
    }

    static boolean isSameEra(long spot, long other) {
        return (spot ^ other) >>> INDEX_BITS == 0;
    }

    /**
     * Whether an entry is {@link Order#isBefore before} one that was merged after it, and surely by no more than so many nanoseconds.
     */
    boolean isBefore(long time, long spot, long laterTime, long laterSpot, VectorClock laterClock, long nanos) {
        long apart = laterTime - time;
        if (isSameEra(spot, laterSpot)) {
            return apart <= nanos;
        }
        Stamp first = all.get((int) (spot >>> INDEX_BITS));
        Stamp second = all.get((int) (laterSpot >>> INDEX_BITS));
        return apart + margin(second, first) <= nanos
                && (apart > margin(first, second)
                        || first.isInTraceOf(second)
                        || laterClock.countOf(first.location(), first.trace()) > indexOf(spot));
    }

    private long margin(Stamp from, Stamp to) {
        return order.excess(from, to) + order.skew(from, to);
    }
}
