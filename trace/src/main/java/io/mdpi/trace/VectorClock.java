package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * For each other location, how many of its first entries are known to have happened already.
 *
 * <p>A location's trace may be deleted and begun again, and then its indexes start over. So a count holds for one trace
 * only, which a number identifies. Two clocks are equal when their counts are.
 *
 * @param traces by location, the trace whose entries were counted, where that is known
 * @param recreated the locations that are known to have had more than one trace
 * @param ownTrace the trace of the entries that have this clock, or {@link #UNKNOWN_TRACE}
 */
public record VectorClock(
        SortedMap<String, Long> counts, Map<String, Long> traces, Set<String> recreated, long ownTrace) {
    public static final long UNKNOWN_TRACE = 0;

    /** How many locations an agent and a trace keep counts of: those that were heard of last. */
    public static final int MAX_LOCATIONS = 64;

    public static final VectorClock EMPTY = new VectorClock(new TreeMap<>());

    /** A cache by trace, since every monitor that arrives has such a clock. They are immutable, so races do no harm. */
    private static final @Nullable VectorClock[] WITHOUT_COUNTS = new VectorClock[1024];

    public VectorClock {
        counts = Counts.copyOf(counts);
        traces = Map.copyOf(traces);
        recreated = Set.copyOf(recreated);
    }

    /** With counts that hold for any trace of their locations. */
    public VectorClock(SortedMap<String, Long> counts) {
        this(counts, Map.of(), Set.of(), UNKNOWN_TRACE);
    }

    public long countOf(String location) {
        return counts.isEmpty() ? 0 : counts.getOrDefault(location, 0L);
    }

    /** The count of a location; 0 if it is known to be of another trace than this one. */
    public long countOf(String location, long trace) {
        long count = countOf(location);
        return count == 0 || areDifferent(traceOf(location), trace) ? 0 : count;
    }

    public long traceOf(String location) {
        return traces.getOrDefault(location, UNKNOWN_TRACE);
    }

    /** The number of the trace with this id, as {@code trace.info} and clock headers have it. It is never unknown. */
    public static long traceOfId(String id) {
        long number = 0;
        for (int i = 0; i < id.length(); i++) {
            // The ids that we make are the number in hexadecimal.
            int digit = Character.digit(id.charAt(i), 16);
            number = digit >= 0 ? Long.rotateLeft(number, 4) ^ digit : 31 * number + id.charAt(i);
        }
        return number == UNKNOWN_TRACE ? 1 : number;
    }

    /** Whether two traces are both known, and not the same. */
    public static boolean areDifferent(long trace, long otherTrace) {
        return trace != otherTrace && trace != UNKNOWN_TRACE && otherTrace != UNKNOWN_TRACE;
    }

    /** The same clock, for the entries of this trace. */
    public VectorClock inTrace(long trace) {
        if (trace == ownTrace) {
            return this;
        } else if (!counts.isEmpty() || !traces.isEmpty() || !recreated.isEmpty()) {
            return new VectorClock(counts, traces, recreated, trace);
        }
        int slot = Long.hashCode(trace) & (WITHOUT_COUNTS.length - 1);
        VectorClock shared = WITHOUT_COUNTS[slot];
        if (shared == null || shared.ownTrace != trace) {
            shared = new VectorClock(counts, traces, recreated, trace);
            WITHOUT_COUNTS[slot] = shared;
        }
        return shared;
    }

    /**
     * This clock after some news; this same object when that adds nothing. Counts of one trace merge to the greater. A count
     * of another trace takes the place of ours, since the two cannot be compared. A count without a trace is comparable only
     * with its like.
     */
    public VectorClock merge(VectorClock news) {
        SortedMap<String, Long> newCounts = null;
        Map<String, Long> newTraces = traces;
        Set<String> newRecreated = recreated;
        for (Map.Entry<String, Long> count : news.counts.entrySet()) {
            String location = count.getKey();
            long trace = news.traceOf(location);
            boolean sameTrace = trace == traceOf(location);
            boolean newlyRecreated = (news.recreated.contains(location) || areDifferent(trace, traceOf(location)))
                    && !recreated.contains(location);
            if (!sameTrace || newlyRecreated || count.getValue() > countOf(location)) {
                newCounts = newCounts == null ? new TreeMap<>(counts) : newCounts;
                newCounts.put(location, Math.max(count.getValue(), sameTrace ? countOf(location) : 0));
            }
            if (!sameTrace) {
                newTraces = new HashMap<>(newTraces);
                newTraces.put(location, trace);
                newTraces.remove(location, UNKNOWN_TRACE);
            }
            if (newlyRecreated) {
                newRecreated = new HashSet<>(newRecreated);
                newRecreated.add(location);
            }
        }
        return newCounts == null ? this : new VectorClock(newCounts, newTraces, newRecreated, ownTrace);
    }

    /** With another count for a location that it has. */
    VectorClock withCount(String location, long count) {
        return new VectorClock(((Counts) counts).with(location, count), traces, recreated, ownTrace);
    }

    /** Without what it knows of any other location. */
    VectorClock only(Collection<String> locations) {
        Set<String> kept = new HashSet<>(locations);
        SortedMap<String, Long> keptCounts = new TreeMap<>(counts);
        Map<String, Long> keptTraces = new HashMap<>(traces);
        Set<String> keptRecreated = new HashSet<>(recreated);
        keptCounts.keySet().retainAll(kept);
        keptTraces.keySet().retainAll(kept);
        keptRecreated.retainAll(kept);
        return new VectorClock(keptCounts, keptTraces, keptRecreated, ownTrace);
    }

    /** Writes the counts alone, as versions 1 and 2 of all formats have them. */
    public void write(BytesOut out) {
        out.counts(counts);
    }

    public static VectorClock read(BytesIn in) {
        SortedMap<String, Long> counts = in.counts();
        return counts.isEmpty() ? EMPTY : new VectorClock(counts);
    }

    public void writeWithTraces(BytesOut out) {
        if (counts.isEmpty()) {
            out.varint(0).signed(ownTrace);
            return;
        }
        out.counts(counts).signed(ownTrace);
        counts.keySet().forEach(location -> out.signed(traceOf(location)).u8(recreated.contains(location) ? 1 : 0));
    }

    public static VectorClock readWithTraces(BytesIn in) {
        SortedMap<String, Long> counts = in.counts();
        long ownTrace = in.signed();
        if (counts.isEmpty()) {
            return EMPTY.inTrace(ownTrace);
        }
        Map<String, Long> traces = new HashMap<>();
        Set<String> recreated = new HashSet<>();
        for (String location : counts.keySet()) {
            long trace = in.signed();
            if (trace != UNKNOWN_TRACE) {
                traces.put(location, trace);
            }
            if (in.u8() != 0) {
                recreated.add(location);
            }
        }
        return new VectorClock(counts, traces, recreated, ownTrace);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VectorClock that && counts.equals(that.counts);
    }

    @Override
    public int hashCode() {
        return counts.hashCode();
    }
}
