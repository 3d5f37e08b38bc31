package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.storage.BytesOut;
import org.jspecify.annotations.Nullable;

/** A monitor that waits at a site for something. All of them are in the site's {@link WaitingRoom}. */
abstract class Waiting {
    /** Null once it has left, so that a queue which still holds this holds nothing more. */
    private @Nullable Monitor monitor;

    WaitingRoom.@Nullable Line line;

    @Nullable
    Waiting older;

    @Nullable
    Waiting newer;

    Waiting(Monitor monitor) {
        this.monitor = monitor;
    }

    final Monitor monitor() {
        return requireNonNull(monitor);
    }

    final void replace(Monitor better) {
        monitor = better;
    }

    final boolean hasLeft() {
        return monitor == null;
    }

    /** Stops waiting, and returns the monitor. */
    final Monitor leave() {
        Monitor leaving = monitor();
        unregister();
        leaving.site.room().remove(this);
        monitor = null;
        return leaving;
    }

    /** Takes it out of whatever would wake it. Timers need not be told. */
    void unregister() {}

    /** The time in its trace after which it can match nothing. */
    long deadline() {
        return Pruning.NEVER;
    }

    /** Whether dropping it, or ending now, leaves a match that was complete but for an absence. */
    boolean isUndecided() {
        return false;
    }

    Snapshot.Kind kind() {
        return Snapshot.Kind.AT_OPERATION;
    }

    /** Writes the monitor, and then what else its kind needs to wait again. */
    void save(BytesOut out) {
        Wire.write(out, monitor());
    }
}
