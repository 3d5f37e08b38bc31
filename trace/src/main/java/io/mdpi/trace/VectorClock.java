package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** For each other location, how many of its first entries are known to have happened already. */
public record VectorClock(SortedMap<String, Long> counts) {
    public static final VectorClock EMPTY = new VectorClock(new TreeMap<>());

    public VectorClock {
        counts = Collections.unmodifiableSortedMap(new TreeMap<>(counts));
    }

    public long countOf(String location) {
        return counts.getOrDefault(location, 0L);
    }

    /** What either clock knows; this same object when the other adds nothing. */
    public VectorClock merge(VectorClock other) {
        SortedMap<String, Long> merged = null;
        for (Map.Entry<String, Long> count : other.counts.entrySet()) {
            if (count.getValue() > countOf(count.getKey())) {
                merged = merged == null ? new TreeMap<>(counts) : merged;
                merged.put(count.getKey(), count.getValue());
            }
        }
        return merged == null ? this : new VectorClock(merged);
    }

    public void write(BytesOut out) {
        out.counts(counts);
    }

    public static VectorClock read(BytesIn in) {
        SortedMap<String, Long> counts = in.counts();
        return counts.isEmpty() ? EMPTY : new VectorClock(counts);
    }
}
