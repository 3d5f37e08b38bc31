package io.mdpi.trace;

/**
 * How a trace's time goes on in a new run.
 *
 * @param step how far the wall clock is known to have been set since the run before; 0 if it was not
 */
record Restart(Timebase timebase, long step) {
    /**
     * @param before the end of the earlier run
     * @param monotonic the monotonic clock as the new run begins
     */
    static Restart after(Cursor before, long timeSource, long monotonic, long wallOrigin) {
        Timebase old = before.timebase();
        long behind = before.time() - (monotonic + wallOrigin);
        boolean sameClock =
                old.origin() != 0 && timeSource == before.timeSource() && monotonic + old.origin() >= before.time();
        if (!sameClock) {
            // After a reboot or a move, nothing tells how long the service was down. Only a time that falls shows.
            long lead = Math.max(0, behind);
            long step = lead > Timebase.LEAST_STEP ? -lead : 0;
            boolean broken = step != 0 || old.lead() > Timebase.LEAST_STEP;
            return new Restart(
                    new Timebase(wallOrigin + lead, lead, step, old.jumps(), old.breaks() + (broken ? 1 : 0)), step);
        }
        long change = wallOrigin - old.wallOrigin();
        long step = Math.abs(change) > Timebase.LEAST_STEP ? change : 0;
        Timebase next = old.following(wallOrigin, false);
        if (behind > 0) {
            return new Restart(new Timebase(next.origin(), next.lead(), step, next.jumps(), next.breaks()), step);
        }
        // The wall clock has passed the trace, which can now give up its lead.
        long breaks = next.breaks() + (next.lead() > Timebase.LEAST_STEP ? 1 : 0);
        return new Restart(new Timebase(wallOrigin, 0, step, next.jumps(), breaks), step);
    }
}
