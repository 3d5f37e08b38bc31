package io.mdpi.agent.hook;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** Hands out a few numbers, each to one live thread at a time. It never waits, and keeps no thread from being collected. */
final class Lanes {
    static final int COUNT = 16;
    static final int NONE = -1;

    private final AtomicReferenceArray<@Nullable WeakReference<Thread>> owners = new AtomicReferenceArray<>(COUNT);

    /** A lane that is the calling thread's for as long as it lives, or {@link #NONE}. */
    int claim() {
        for (int lane = 0; lane < COUNT; lane++) {
            WeakReference<Thread> held = owners.get(lane);
            Thread owner = held == null ? null : held.get();
            // A pool that clears its threads' locals makes the same thread ask again.
            if (owner == Thread.currentThread()
                    || ((owner == null || !owner.isAlive())
                            && owners.compareAndSet(lane, held, new WeakReference<>(Thread.currentThread())))) {
                return lane;
            }
        }
        return NONE;
    }
}
