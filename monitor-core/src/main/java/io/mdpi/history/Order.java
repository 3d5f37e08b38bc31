package io.mdpi.history;

import org.jspecify.annotations.Nullable;

/**
 * When one entry is surely before another. There is no global clock, and the relation is not closed transitively.
 *
 * @param skew the most that two locations' clocks may differ, or null for the default
 */
public record Order(@Nullable Long skew) {
    /** Between locations that were neither recorded on one host nor imported together. */
    public static final long DEFAULT_SKEW = 100_000_000;

    public boolean isBefore(Stamp a, Stamp b) {
        if (a.location().equals(b.location())) {
            return a.index() < b.index();
        }
        return b.time() - a.time() > skewOfClocks(a.timeSource(), b.timeSource())
                || b.clock().countOf(a.location()) > a.index();
    }

    public long skew(Stamp a, Stamp b) {
        return a.location().equals(b.location()) ? 0 : skewOfClocks(a.timeSource(), b.timeSource());
    }

    /** How far a chain of ordered entries may step back in time, whatever their locations. */
    public long slack() {
        return skew == null ? DEFAULT_SKEW : Math.max(skew, DEFAULT_SKEW);
    }

    private long skewOfClocks(long source, long otherSource) {
        return skew != null ? skew : source == otherSource ? 0 : DEFAULT_SKEW;
    }
}
