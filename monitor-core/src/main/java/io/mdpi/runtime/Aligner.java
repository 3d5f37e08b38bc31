package io.mdpi.runtime;

import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.history.Stamp;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Sets a monitor's index to where a suffix of one feed starts, and keeps it waiting while that is not known. */
final class Aligner {
    /** Below this many waiting monitors, looking for duplicates costs more than it saves. */
    private static final int CROWD = 64;

    private final Feed feed;
    private final Order order;

    // Monitors from one location are reached in the order of their entries there.
    private final Map<Lane, Timers<Aligning>> lanes = new LinkedHashMap<>();
    private final Map<Object, Aligning> byState = new HashMap<>();

    /** Which entries a suffix holds, seen from an entry elsewhere. */
    enum Start {
        AFTER,
        NOT_BEFORE
    }

    private record Lane(String origin, Start start) {}

    Aligner(Feed feed, Order order) {
        this.feed = feed;
        this.order = order;
    }

    /** Whether the feed has got to the monitor's index. If not, the monitor's operation runs again when it has. */
    boolean hasReached(Monitor monitor) {
        if (monitor.index <= feed.nextIndex()) {
            feed.noteReadingFrom(monitor.index);
            return true;
        }
        hold(monitor, Stamp.position(monitor.location, monitor.index - 1), Start.AFTER);
        return false;
    }

    /** Whether the monitor is aligned now. If not, it is resumed when it is. */
    boolean align(Monitor monitor, Stamp origin, Start start) {
        History history = feed.history();
        long position = history.firstWhere(stamp -> isInSuffix(stamp, origin, start));
        while (position < history.size()) {
            Entry first = history.get(position++);
            if (first != null) {
                startAt(monitor, origin, first.index());
                return true;
            }
        }
        if (isPast(origin, start)) {
            startAt(monitor, origin, feed.nextIndex());
            return true;
        }
        hold(monitor, origin, start);
        return false;
    }

    private void startAt(Monitor monitor, Stamp origin, long index) {
        // Nothing shows that the entries right before this one, if they are gone, were too early.
        feed.noteReadingFrom(origin.location().equals(feed.location()) ? origin.index() + 1 : index - 1);
        monitor.index = index;
    }

    private boolean isInSuffix(Stamp stamp, Stamp origin, Start start) {
        return start == Start.AFTER ? order.isBefore(origin, stamp) : !order.isBefore(stamp, origin);
    }

    /** Whether the feed's time alone shows that every entry to come is in the suffix. */
    private boolean isPast(Stamp origin, Start start) {
        return start == Start.AFTER
                && !origin.location().equals(feed.location())
                && order.least(origin, feed.now()) > 0;
    }

    private void hold(Monitor monitor, Stamp origin, Start start) {
        Lane lane = new Lane(origin.location(), start);
        Timers<Aligning> waiting = lanes.computeIfAbsent(lane, unused -> new Timers<>());
        Aligning aligning = new Aligning(monitor, origin, start);
        if (waiting.size() >= CROWD && monitor.op instanceof QueryOp query && query.repeats) {
            aligning.state = List.of(lane, Feed.stateOf(monitor));
            Aligning twin = byState.putIfAbsent(aligning.state, aligning);
            if (twin != null && twin.origin.index() <= origin.index()) {
                return;
            }
        }
        waiting.add(origin.index(), aligning);
        monitor.site.room().add(aligning);
    }

    /** Reads what a waiting monitor saved, and returns what makes it wait again. */
    Runnable restore(Monitor monitor, BytesIn in, int version) {
        Start start = Wire.named(Start.values(), in.text());
        Stamp origin = Wire.readStamp(in, version);
        return () -> {
            if (align(monitor, origin, start)) {
                monitor.resume(monitor.op);
            }
        };
    }

    boolean isWaiting() {
        return !lanes.isEmpty();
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
        for (Iterator<Timers<Aligning>> all = lanes.values().iterator(); all.hasNext(); ) {
            Timers<Aligning> lane = all.next();
            for (Aligning next = lane.takeIf(reached); next != null; next = lane.takeIf(reached)) {
                Monitor monitor = next.leave();
                startAt(monitor, next.origin, entry != null ? entry.index() : feed.nextIndex());
                released.add(monitor);
            }
            if (lane.size() == 0) {
                all.remove();
            }
        }
        for (int i = released.size() - 1; i >= 0; i--) {
            Monitor monitor = released.get(i);
            monitor.resume(monitor.op);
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
        Snapshot.Kind kind() {
            return Snapshot.Kind.ALIGNING;
        }

        @Override
        void save(BytesOut out) {
            super.save(out);
            Wire.write(out.text(start.name()), origin);
        }

        @Override
        void unregister() {
            if (state != null) {
                byState.remove(state, this);
            }
        }
    }
}
