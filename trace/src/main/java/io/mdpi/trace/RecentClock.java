package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A trace's causal clock, and the order in which its locations were last heard of. Past {@link
 * VectorClock#MAX_LOCATIONS} the oldest are forgotten. The order is stored too, so all readers forget the same ones.
 */
final class RecentClock {
    static final RecentClock EMPTY = of(VectorClock.EMPTY);

    private final VectorClock clock;
    private final List<String> latestFirst;

    /** Kept, as every batch repeats it. */
    private volatile byte @Nullable [] encoded;

    private RecentClock(VectorClock clock, List<String> latestFirst) {
        this.clock = clock;
        this.latestFirst = latestFirst;
    }

    /** For a clock whose order is not known. */
    static RecentClock of(VectorClock clock) {
        return new RecentClock(clock, List.copyOf(clock.counts().keySet()));
    }

    VectorClock clock() {
        return clock;
    }

    /** This same object if the news adds nothing. The news itself is kept whole, however much it is. */
    @SuppressWarnings("ReferenceEquality")
    RecentClock with(VectorClock news) {
        VectorClock merged = clock.merge(news);
        if (merged == clock) {
            return this;
        }
        List<String> order = new ArrayList<>(merged.counts().size());
        for (String location : news.counts().keySet()) {
            if (merged.counts().containsKey(location)) {
                order.add(location);
            }
        }
        int limit = Math.max(VectorClock.MAX_LOCATIONS, order.size());
        for (String location : latestFirst) {
            if (order.size() < limit && !news.counts().containsKey(location)) {
                order.add(location);
            }
        }
        return new RecentClock(order.size() < merged.counts().size() ? merged.only(order) : merged, order);
    }

    /** As {@link #with}, for news as {@link VectorClock#writeWithTraces} wrote it. */
    RecentClock withNewsIn(BytesIn in) {
        // Nearly all news is one more count of a known trace, and that needs no clock of its own.
        BytesIn news = in.from(in.position());
        if (news.varint() == 1 && latestFirst.size() <= VectorClock.MAX_LOCATIONS) {
            String location = news.name();
            long count = news.varint();
            news.signed();
            long trace = news.signed();
            long known = clock.countOf(location);
            if (news.u8() == 0 && known > 0 && count > known && trace == clock.traceOf(location)) {
                in.skipTo(news.position());
                return new RecentClock(clock.withCount(location, count), withFirst(location));
            }
        }
        return with(VectorClock.readWithTraces(in));
    }

    private List<String> withFirst(String location) {
        if (latestFirst.get(0).equals(location)) {
            return latestFirst;
        }
        List<String> order = new ArrayList<>(latestFirst);
        order.remove(location);
        order.add(0, location);
        return order;
    }

    byte[] encode() {
        byte[] bytes = encoded;
        if (bytes == null) {
            BytesOut out = new BytesOut();
            clock.inTrace(VectorClock.UNKNOWN_TRACE).writeWithTraces(out);
            List<String> sorted = new ArrayList<>(clock.counts().keySet());
            for (String location : latestFirst) {
                out.varint(Collections.binarySearch(sorted, location));
            }
            bytes = out.toArray();
            encoded = bytes;
        }
        return bytes;
    }

    static RecentClock decode(byte[] bytes, long ownTrace) {
        BytesIn in = new BytesIn(bytes);
        VectorClock clock = VectorClock.readWithTraces(in).inTrace(ownTrace);
        List<String> sorted = new ArrayList<>(clock.counts().keySet());
        List<String> order = new ArrayList<>(sorted.size());
        while (order.size() < sorted.size()) {
            order.add(sorted.get(in.below(sorted.size())));
        }
        return new RecentClock(clock, order);
    }
}
