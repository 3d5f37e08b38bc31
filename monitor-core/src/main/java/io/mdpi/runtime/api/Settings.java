package io.mdpi.runtime.api;

import io.mdpi.history.History;
import io.mdpi.history.Order;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * How an engine runs.
 *
 * @param fromNow skip what the traces hold when monitoring starts
 * @param maxWaiting the most monitors that may wait at one location; past it the oldest are dropped, and reported
 * @param past where, and up to how much, entries are kept after they have been read
 * @param routing when monitors go only where their keys occur
 * @param maxSteps the most steps that a hand-written program may take in one burst
 */
public record Settings(
        Order order,
        boolean fromNow,
        int maxWaiting,
        History.Memory memory,
        long maxSteps,
        Policy policy,
        Past past,
        Routing routing,
        Speed speed) {
    public static final int DEFAULT_MAX_WAITING = 1_000_000;
    public static final long DEFAULT_MAX_STEPS = 5_000_000;

    public static final long DEFAULT_MAX_PAST = 1L << 30;

    /** Without a folder it is kept in temporary files, which a restart loses. */
    public record Past(@Nullable Path folder, long maxBytes) {}

    /**
     * Tests make these small.
     *
     * @param minLocations to fewer it is cheaper to send every monitor than to list keys
     * @param maxKeys the most that a home remembers for one pattern
     * @param patienceNanos how long a home waits for a location that says nothing
     */
    public record Routing(int minLocations, int maxKeys, long patienceNanos) {
        public static final Routing DEFAULT = new Routing(4, 500_000, TimeUnit.SECONDS.toNanos(30));
    }

    /**
     * How it goes about its work. The verdicts are the same in any case.
     *
     * @param threads how many share the contracts. Each has the caps on monitors and on the past to itself
     * @param prefilterFrom for a run that only replays, from how many entries on a first reading picks the keys that need monitors
     * @param leastCrowd how many monitors an entry must match in a replay for that to be put off. Tests make it small
     */
    public record Speed(int threads, long prefilterFrom, int leastCrowd) {
        public static final int MAX_THREADS = 64;
        public static final long NEVER = Long.MAX_VALUE;

        /** Below this a replay takes no time worth saving. */
        public static final long LARGE = 100_000;

        public static final Speed PLAIN = new Speed(1, NEVER);

        public Speed(int threads, long prefilterFrom) {
            this(threads, prefilterFrom, 16);
        }
    }

    public Settings(Order order, boolean fromNow, int maxWaiting, History.Memory memory, long maxSteps, Policy policy) {
        this(
                order,
                fromNow,
                maxWaiting,
                memory,
                maxSteps,
                policy,
                new Past(null, DEFAULT_MAX_PAST),
                Routing.DEFAULT,
                Speed.PLAIN);
    }

    public Settings(Order order, boolean fromNow, int maxWaiting, History.Memory memory) {
        this(order, fromNow, maxWaiting, memory, DEFAULT_MAX_STEPS, Policy.OPEN);
    }

    public static Settings of(Order order) {
        return new Settings(order, false, DEFAULT_MAX_WAITING, History.Memory.DEFAULT);
    }

    public Settings withPast(@Nullable Path folder, long maxBytes) {
        return new Settings(
                order, fromNow, maxWaiting, memory, maxSteps, policy, new Past(folder, maxBytes), routing, speed);
    }

    public Settings withRouting(Routing other) {
        return new Settings(order, fromNow, maxWaiting, memory, maxSteps, policy, past, other, speed);
    }

    public Settings withSpeed(Speed other) {
        return new Settings(order, fromNow, maxWaiting, memory, maxSteps, policy, past, routing, other);
    }
}
