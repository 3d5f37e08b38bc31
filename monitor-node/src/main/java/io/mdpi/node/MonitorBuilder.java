package io.mdpi.node;

import static java.util.Objects.requireNonNull;

import io.mdpi.node.run.Checkpoints;
import io.mdpi.node.run.EngineSettings;
import io.mdpi.runtime.api.Policy;
import io.mdpi.runtime.api.Settings;
import io.mdpi.text.InputException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The settings that both kinds of monitor have. Each is the command's option of the same name, with the same default.
 *
 * @param <B> the builder itself
 */
public abstract sealed class MonitorBuilder<B extends MonitorBuilder<B>> permits FolderBuilder, NodeBuilder {
    private @Nullable Path state;
    private long interval = Checkpoints.DEFAULT_INTERVAL_NANOS;
    private @Nullable Long skew;
    private boolean fromNow;
    private int maxWaiting = Settings.DEFAULT_MAX_WAITING;
    private long maxSteps = Settings.DEFAULT_MAX_STEPS;

    private long maxPast = Settings.DEFAULT_MAX_PAST;
    private int threads = 1;

    MonitorBuilder() {}

    /** Keeps checkpoints in this folder, and resumes from them. */
    public B state(Path folder) {
        state = requireNonNull(folder);
        return self();
    }

    public B checkpointEvery(Duration pause) {
        interval = nanos("checkpointEvery", pause);
        return self();
    }

    /** The most that two locations' clocks may differ. */
    public B skew(Duration most) {
        skew = nanos("skew", most);
        return self();
    }

    /** Skips what the traces hold at the start, unless there is a checkpoint. */
    public B fromNow() {
        fromNow = true;
        return self();
    }

    /** The most monitors that may wait at a location. Passing it is reported as a loss. */
    public B maxWaiting(int monitors) {
        requirePositive("maxWaiting", monitors);
        maxWaiting = monitors;
        return self();
    }

    /** The most steps that a hand-written program may take in a burst. */
    public B maxSteps(long steps) {
        requirePositive("maxSteps", steps);
        maxSteps = steps;
        return self();
    }

    /** The most bytes on disk for what absences look back for, and for a hub's copies. It must be a megabyte or more. */
    public B maxPast(long bytes) {
        if (bytes < EngineSettings.LEAST_PAST) {
            throw new InputException("maxPast must be " + EngineSettings.LEAST_PAST + " or more, but is " + bytes);
        }
        maxPast = bytes;
        return self();
    }

    /** How many threads share the contracts, by key or by contract. The listener is still called by one. */
    public B threads(int count) {
        if (count < 1 || count > Settings.Speed.MAX_THREADS) {
            throw new InputException("threads must be from 1 to " + Settings.Speed.MAX_THREADS + ", but is " + count);
        }
        threads = count;
        return self();
    }

    /**
     * Returns once the monitor is running. The listener may be called before that. If this throws, nothing is left open.
     *
     * @throws InputException for bad contracts or settings, or a folder of checkpoints that is in use
     */
    public abstract LiveMonitor start(MonitorListener listener) throws IOException;

    abstract B self();

    @Nullable
    Path state() {
        return state;
    }

    long interval() {
        return interval;
    }

    Settings settings(Policy policy) {
        return EngineSettings.of(skew, fromNow, maxWaiting, maxSteps, maxPast, policy, threads);
    }

    static long nanos(String setting, Duration duration) {
        if (duration.isNegative() || duration.toDays() >= 3650) {
            throw new InputException(setting + " must be from zero to ten years, but is " + duration);
        }
        return duration.toNanos();
    }

    static void requirePositive(String setting, long value) {
        if (value < 1) {
            throw new InputException(setting + " must be 1 or more, but is " + value);
        }
    }
}
