package io.mdpi.runtime;

import io.mdpi.text.Durations;
import io.mdpi.trace.Timebase;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Notices a clock that was set while no location saw it happen: before the first run of one, and after the last of another. */
final class KernelClocks {
    private static final int MAX_KERNELS = 1000;

    private final Map<Long, Reading> latest = new HashMap<>();

    private record Reading(String location, long wallOrigin) {}

    /** Returns what is amiss. */
    Optional<String> note(String location, long timeSource, Timebase timebase) {
        if (latest.size() == MAX_KERNELS) {
            latest.clear();
        }
        Reading earlier = latest.put(timeSource, new Reading(location, timebase.wallOrigin()));
        long difference = earlier == null || earlier.location().equals(location)
                ? 0
                : Math.abs(earlier.wallOrigin() - timebase.wallOrigin());
        // A location that saw a step has a gap for it.
        return earlier == null || difference <= Timebase.LEAST_STEP || timebase.moved() != 0 || timeSource == -1
                ? Optional.empty()
                : Optional.of(
                        "the clocks of " + earlier.location() + " and " + location + " differ by "
                                + Durations.rounded(difference)
                                + " although they share a machine; entries closer than that are ordered by their messages alone");
    }
}
