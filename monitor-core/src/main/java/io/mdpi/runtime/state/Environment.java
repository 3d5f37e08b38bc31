package io.mdpi.runtime.state;

import io.mdpi.history.Order;
import io.mdpi.past.PastStore;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.table.Prefetch;
import java.util.concurrent.ThreadLocalRandom;

/** What all the sites of one lane share. */
public final class Environment {
    // An id tells the lane that made it, so that answers find their way. Those of older checkpoints are all the first
    // lane's.
    private static final long OTHER_LANES = 1L << 62;
    private static final int LANE_SHIFT = 55;

    private final Settings settings;
    private final TraceStore store;
    private final Losses losses;
    private final PastStore past;
    private final Scheduler scheduler = new Scheduler();
    private final Prefetch prefetch = new Prefetch();
    private final int lane;
    private long nextId;

    public Environment(Settings settings, TraceStore store, Losses losses, int lane) {
        this.lane = lane;
        nextId = lane == 0
                ? ThreadLocalRandom.current().nextLong(1L << 40, OTHER_LANES / 2)
                : OTHER_LANES
                        + ((long) lane << LANE_SHIFT)
                        + ThreadLocalRandom.current().nextLong(1L << (LANE_SHIFT - 1));
        this.settings = settings;
        this.store = store;
        this.losses = losses;
        past = new PastStore(settings.past().folder(), settings.past().maxBytes(), losses::report);
    }

    public Settings settings() {
        return settings;
    }

    public Order order() {
        return settings.order();
    }

    public TraceStore store() {
        return store;
    }

    public Losses losses() {
        return losses;
    }

    public PastStore past() {
        return past;
    }

    public Scheduler scheduler() {
        return scheduler;
    }

    public Prefetch prefetch() {
        return prefetch;
    }

    /** The first lane speaks for all: it tells what the traces lack, and serves other nodes. */
    public boolean isFirstLane() {
        return lane == 0;
    }

    public int lane() {
        return lane;
    }

    public boolean isOwnId(long id) {
        return lane == (id < OTHER_LANES ? 0 : (id - OTHER_LANES) >>> LANE_SHIFT);
    }

    /** A number that no other engine, and no earlier run of this one, is likely to have used. */
    public long freshId() {
        return nextId++;
    }
}
