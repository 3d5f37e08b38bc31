package io.mdpi.runtime.match;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Encoding;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.Timers;
import io.mdpi.runtime.state.Waiting;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Sets a monitor's index to where a suffix of one feed starts, and keeps it waiting while that is not known. */
public final class Aligner {
    /** Below this many waiting monitors, looking for duplicates costs more than it saves. */
    private static final int MANY = 64;

    private final Feed feed;
    private final Order order;

    // Monitors from one location are reached in the order of their entries there.
    private final Map<Source, Timers<Aligning>> bySource = new LinkedHashMap<>();
    private final Map<Object, Aligning> byState = new HashMap<>();

    /** A monitor mostly waits alone, for the very next entry, and making a queue for each would cost as much as the rest. */
    private @Nullable Timers<Aligning> spare;

    /** Which entries a suffix holds, seen from an entry elsewhere. */
    public enum Start {
        AFTER,
        NOT_BEFORE
    }

    private record Source(String location, long trace, Start start) {}

    Aligner(Feed feed, Order order) {
        this.feed = feed;
        this.order = order;
    }

    /** Whether the feed has got to the monitor's index. If not, the monitor's operation runs again when it has. */
    public boolean hasReached(Monitor monitor) {
        if (monitor.index() <= feed.nextIndex()) {
            feed.omissions().noteReadingFrom(monitor.index());
            return true;
        }
        hold(monitor, Stamp.position(monitor.location(), monitor.index() - 1), Start.AFTER);
        return false;
    }

    /** Whether the monitor is aligned now. If not, it is resumed when it is. */
    public boolean align(Monitor monitor, Stamp origin, Start start) {
        History history = feed.history();
        long position = history.firstWhere(stamp -> isInSuffix(stamp, origin, start));
        long present = history.nextPresent(position);
        feed.noteSearched(position, present);
        if (present < history.size()) {
            startAt(monitor, origin, requireNonNull(history.get(present)).index());
            return true;
        }

        if (isPast(origin, start)) {
            startAt(monitor, origin, feed.nextIndex());
            return true;
        }
        hold(monitor, origin, start);
        return false;
    }

    private void startAt(Monitor monitor, Stamp origin, long index) {
        if (feed.isTraceOf(origin)) {
            feed.omissions().noteReadingFrom(origin.index() + 1);
        } else {
            feed.omissions().noteReadingAfter(origin, index);
        }

        monitor.setIndex(index);
    }

    private boolean isInSuffix(Stamp stamp, Stamp origin, Start start) {
        return start == Start.AFTER ? order.isBefore(origin, stamp) : !order.isBefore(stamp, origin);
    }

    /** Whether the feed's time alone shows that every entry to come is in the suffix. */
    private boolean isPast(Stamp origin, Start start) {
        return start == Start.AFTER && !feed.isTraceOf(origin) && order.least(origin, feed.now()) > 0;
    }

    private void hold(Monitor monitor, Stamp origin, Start start) {
        Source source = new Source(origin.location(), origin.trace(), start);
        Timers<Aligning> waiting = bySource.computeIfAbsent(source, unused -> takeSpare());
        Aligning aligning = new Aligning(monitor, origin, start);
        if (waiting.size() >= MANY && monitor.op() instanceof Op.Query query && query.repeats()) {
            aligning.state = List.of(source, monitor.state());
            Aligning duplicate = byState.putIfAbsent(aligning.state, aligning);
            if (duplicate != null && duplicate.origin.index() <= origin.index()) {
                return;
            }
        }
        waiting.add(origin.index(), aligning);
        aligning.enter();
    }

    private Timers<Aligning> takeSpare() {
        Timers<Aligning> empty = spare != null ? spare : new Timers<>();
        spare = null;
        return empty;
    }

    /** Reads what a waiting monitor saved, and returns what makes it wait again. */
    public Runnable restore(Monitor monitor, BytesIn in, int version) {
        Start start = Encoding.named(Start.values(), in.text());
        Stamp origin = Stamp.read(in, version);
        return () -> {
            if (align(monitor, origin, start)) {
                monitor.resume();
            }
        };
    }

    /** Frees what only monitors that have left were using. */
    void sweep() {
        bySource.values().forEach(Timers::sweep);
        bySource.values().removeIf(waiting -> waiting.size() == 0);
    }

    boolean isWaiting() {
        return !bySource.isEmpty();
    }

    /** Resumes the monitors whose suffix starts at this entry or, without one, at whatever comes next. */
    void release(@Nullable Stamp entry) {
        if (!isWaiting()) {
            return;
        }
        Predicate<Aligning> reached = waiting -> entry != null
                ? isInSuffix(entry, waiting.origin, waiting.start)
                : isPast(waiting.origin, waiting.start);
        List<Monitor> released = new ArrayList<>();
        for (Iterator<Timers<Aligning>> all = bySource.values().iterator(); all.hasNext(); ) {
            Timers<Aligning> source = all.next();
            for (Aligning next = source.takeIf(reached); next != null; next = source.takeIf(reached)) {
                Monitor monitor = next.leave();
                startAt(monitor, next.origin, entry != null ? entry.index() : feed.nextIndex());
                released.add(monitor);
            }
            if (source.size() == 0) {
                all.remove();
                spare = source;
            }
        }
        for (int i = released.size() - 1; i >= 0; i--) {
            released.get(i).resume();
        }
    }

    private final class Aligning extends Waiting {
        private final Stamp origin;
        private final Start start;
        private @Nullable Object state;

        Aligning(Monitor monitor, Stamp origin, Start start) {
            super(monitor);
            this.origin = origin;
            this.start = start;
        }

        @Override
        public Kind kind() {
            return Kind.ALIGNING;
        }

        @Override
        public void save(BytesOut out) {
            super.save(out);
            origin.write(out.text(start.name()));
        }

        @Override
        protected void unregister() {
            if (state != null) {
                byState.remove(state, this);
            }
        }
    }
}
