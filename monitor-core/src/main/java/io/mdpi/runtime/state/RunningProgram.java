package io.mdpi.runtime.state;

import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.code.Projection;
import io.mdpi.runtime.split.Share;
import org.jspecify.annotations.Nullable;

/** A program while one lane runs it. */
public final class RunningProgram {
    private final Code code;
    private final Share share;
    private final int number;
    private final Projection projection;
    private final @Nullable Quota quota;
    private boolean stopped;

    /**
     * @param number small, and no other running program's, so that tables by program can be arrays
     * @param projection what it reads of remote traces; programs that are deployed together share one
     */
    public RunningProgram(Share share, int number, Projection projection, long maxSteps) {
        this.share = share;
        code = share.code();
        this.number = number;
        this.projection = projection;
        quota = code.author() == Code.Author.HAND ? new Quota(maxSteps) : null;
    }

    public Code code() {
        return code;
    }

    public Share share() {
        return share;
    }

    public int number() {
        return number;
    }

    public Projection projection() {
        return projection;
    }

    /** Null for a contract, which needs none. */
    public @Nullable Quota quota() {
        return quota;
    }

    /** Whether its quota, if it has one, could afford so many steps. */
    public boolean spend(int steps) {
        return quota == null || quota.spend(steps);
    }

    public void stop() {
        stopped = true;
    }

    public boolean isStopped() {
        return stopped;
    }
}
