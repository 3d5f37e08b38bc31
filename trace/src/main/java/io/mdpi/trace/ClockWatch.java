package io.mdpi.trace;

import io.mdpi.storage.BytesOut;

/** Notices when the wall clock parts from the monotonic clock, which is the one that senders read. */
final class ClockWatch {
    private static final long LEAST_DRIFT = 1_000_000;
    private static final int READINGS = 20;

    private long ringId;
    private long recorded;
    private long lastSeen;

    /** The wall clock less the monotonic clock, from the one of several readings that was interrupted least. */
    static long wallOrigin() {
        long origin = 0;
        long shortest = Long.MAX_VALUE;
        for (int i = 0; i < READINGS; i++) {
            long before = System.nanoTime();
            long wall = Times.now();
            long took = System.nanoTime() - before;
            if (took < shortest) {
                shortest = took;
                origin = wall - (before + took / 2);
            }
        }
        return origin;
    }

    /** Puts a change of the wall clock into the ring. If the ring is full, a later call does. */
    void check(Ring ring) {
        if (ring.id() != ringId) {
            ringId = ring.id();
            recorded = ring.wallOrigin();
            lastSeen = recorded;
        }
        long origin = Times.now() - System.nanoTime();
        if (Math.abs(origin - recorded) > LEAST_DRIFT) {
            origin = wallOrigin();
        }
        if (Math.abs(origin - recorded) > LEAST_DRIFT) {
            BytesOut body = new BytesOut().signed(origin).u8(Math.abs(origin - lastSeen) > Timebase.LEAST_STEP ? 1 : 0);
            if (ring.put(RingLayout.KIND_TIMING, System.nanoTime(), body.array(), body.length()) != Ring.Put.DONE) {
                return;
            }
            recorded = origin;
        }
        lastSeen = origin;
    }
}
