package io.mdpi.runtime.state;

import static java.util.Objects.requireNonNull;

import io.mdpi.runtime.code.Pruning;
import io.mdpi.storage.BytesOut;
import io.mdpi.table.Prefetch;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A monitor that waits at a site for something. All of them are in the site's {@link WaitingMonitors}. */
public abstract class Waiting implements Prefetch.Deep {
    /** Null once it has left, so that a queue which still holds this holds nothing more. */
    private @Nullable Monitor monitor;

    private @Nullable Line line;
    private @Nullable Waiting older;
    private @Nullable Waiting newer;

    /** What it waits for, which says how it is restored. The order is part of the checkpoint format. */
    public enum Kind {
        STANDBY,
        /** Running its operation again makes it wait again. */
        AT_OPERATION,
        ALIGNING,
        AT_CHANNEL,
        SYNCING,
        /** At an absence that has searched the past, and watches what comes. */
        WATCHING,
        /** At a home, for its key to occur somewhere. */
        HELD
    }

    protected Waiting(Monitor monitor) {
        this.monitor = monitor;
    }

    public final Monitor monitor() {
        return requireNonNull(monitor);
    }

    public final void replace(Monitor better) {
        monitor = better;
    }

    public final boolean hasLeft() {
        return monitor == null;
    }

    /** Starts to count as waiting. Past the site's cap that drops a monitor, which may be this one. */
    public final void enter() {
        monitor().host().waiting().add(this);
    }

    /** Stops waiting, and returns the monitor. */
    public final Monitor leave() {
        Monitor leaving = monitor();
        unregister();
        requireNonNull(line).remove(this);
        leaving.host().waiting().noteLeft(this);
        monitor = null;
        return leaving;
    }

    @Override
    public final long touch() {
        Witness witness = monitor().witness();
        return monitor().slotCount() + (witness == null ? 0L : witness.length());
    }

    /** Takes it out of whatever would wake it. Timers need not be told. */
    protected void unregister() {}

    /** The time in its trace after which it can match nothing. */
    public long deadline() {
        return Pruning.NEVER;
    }

    /** Whether dropping it, or ending now, leaves a match that was complete but for an absence. */
    public boolean isUndecided() {
        return false;
    }

    public Kind kind() {
        return Kind.AT_OPERATION;
    }

    /** Writes the monitor, and then what else its kind needs to wait again. */
    protected void save(BytesOut out) {
        MonitorCodec.write(out, monitor());
    }

    /** Returns what writes, at any time and on any thread, its state as it is now. Unless its monitor never changes, that is by {@link #save}. */
    public Consumer<BytesOut> saveLater() {
        BytesOut bytes = new BytesOut();
        save(bytes);
        return out -> out.raw(bytes.array(), 0, bytes.length());
    }

    /** A doubly linked list, oldest first. Its links are in the elements, which spares an object for each. */
    static final class Line {
        private @Nullable Waiting oldest;
        private @Nullable Waiting newest;
        private int size;

        void add(Waiting waiting) {
            waiting.line = this;
            waiting.older = newest;
            if (newest == null) {
                oldest = waiting;
            } else {
                newest.newer = waiting;
            }
            newest = waiting;
            size++;
        }

        private void remove(Waiting waiting) {
            if (waiting.older == null) {
                oldest = waiting.newer;
            } else {
                waiting.older.newer = waiting.newer;
            }
            if (waiting.newer == null) {
                newest = waiting.older;
            } else {
                waiting.newer.older = waiting.older;
            }
            waiting.older = null;
            waiting.newer = null;
            size--;
        }

        int size() {
            return size;
        }

        /** The oldest that has read an entry, if there is one among the first so many; else the last of those. */
        Waiting oldestPartialMatch(int among) {
            Waiting found = requireNonNull(oldest);
            for (int passed = 0; found.monitor().witness() == null && found.newer != null && passed < among; passed++) {
                found = found.newer;
            }
            return found;
        }

        void copyTo(List<Waiting> all) {
            for (Waiting waiting = oldest; waiting != null; waiting = waiting.newer) {
                all.add(waiting);
            }
        }

        void clear() {
            while (oldest != null) {
                oldest.leave();
            }
        }
    }
}
