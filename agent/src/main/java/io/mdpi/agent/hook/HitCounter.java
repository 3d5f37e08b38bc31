package io.mdpi.agent.hook;

import java.util.concurrent.atomic.LongAdder;

/** Counts the hits of a rule exactly. An atomic add is a tenth of a send, so a thread with a lane adds plainly. */
final class HitCounter {
    /** The longs in a cache line, so that no two lanes share one. */
    private static final int STRIDE = 8;

    private final long[] lanes = new long[(Lanes.COUNT + 1) * STRIDE];
    private final LongAdder shared = new LongAdder();

    /** Takes the calling thread's own lane, or {@link Lanes#NONE}. */
    void increment(int lane) {
        if (lane == Lanes.NONE) {
            shared.increment();
        } else {
            lanes[wordOf(lane)]++;
        }
    }

    /** A hit whose entry is still being made may be missing. */
    long sum() {
        long sum = shared.sum();
        for (int lane = 0; lane < Lanes.COUNT; lane++) {
            sum += lanes[wordOf(lane)];
        }
        return sum;
    }

    // The first line holds the array's length, which every thread reads.
    private static int wordOf(int lane) {
        return (lane + 1) * STRIDE - 1;
    }
}
