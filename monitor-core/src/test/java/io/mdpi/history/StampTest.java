package io.mdpi.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.VectorClock;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class StampTest {
    @Test
    void shouldReadBackEachStampWhateverWasWrittenBefore() {
        VectorClock none = VectorClock.EMPTY;
        // "Aa" and "BB" have one hash.
        List<Stamp> stamps = List.of(
                new Stamp("Aa", 1, 2, 3, none, "Aa", "s", Timebase.NONE),
                new Stamp("BB", 4, 5, 3, none, "Aa", "s", Timebase.NONE),
                new Stamp("Aa", 1, 2, 9, none, "Aa", "s", Timebase.NONE),
                new Stamp("Aa", 1, 2, 3, none.inTrace(7), "Aa", "s", Timebase.NONE),
                new Stamp("Aa", 1, 2, 3, new VectorClock(new TreeMap<>(Map.of("y", 1L))), "Aa", "s", Timebase.NONE),
                new Stamp("Aa", 1, 2, 3, none, "BB", "s", Timebase.NONE),
                new Stamp("Aa", 1, 2, 3, none, "Aa", "t", Timebase.NONE),
                new Stamp("Aa", 1, 2, 3, none, "Aa", "s", new Timebase(1, 2, 3, 4, 5)));
        for (Stamp earlier : stamps) {
            for (Stamp stamp : stamps) {
                earlier.write(new BytesOut());
                BytesOut out = new BytesOut();
                stamp.write(out);

                assertThat(Stamp.read(new BytesIn(out.toArray()), Encoding.VERSION))
                        .hasToString(stamp.toString());
            }
        }
    }
}
