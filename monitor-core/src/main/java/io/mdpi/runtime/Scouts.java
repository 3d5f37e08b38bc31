package io.mdpi.runtime;

import io.mdpi.history.Stamp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The monitors that stay behind at an {@code each}, for locations that may still appear.
 *
 * <p>A service's folder exists before its first send. So a location that is unknown now has all of its entries still
 * to come, and a scout can go once the wall clock has passed the last moment at which it could matter.
 */
final class Scouts {
    private final Site site;
    private final Set<Scout> all = new LinkedHashSet<>();
    private final Map<Object, Scout> newest = new HashMap<>();
    private final Timers<Scout> retiring = new Timers<>();
    private boolean anyRetired;

    Scouts(Site site) {
        this.site = site;
    }

    /** Keeps the monitor as a scout, unless one that is here finds all that it would. */
    @Nullable
    Scout leave(Monitor monitor, EachOp op) {
        Object state = stateOf(monitor, op);
        Scout rival = newest.get(state);
        if (rival != null && op.pruning.isAsGood(rival.monitor(), monitor) && startsNoLater(rival.monitor(), monitor)) {
            return null;
        }
        long deadline = op.pruning.deadline(monitor);
        Scout scout = new Scout(monitor, op, state);
        if (rival != null && op.pruning.isAsGood(monitor, rival.monitor())) {
            if (startsNoLater(monitor, rival.monitor())) {
                rival.leave();
            } else if (monitor.trail != null) {
                retiring.add(monitor.trail.last().time() + site.engine().order().slack(), rival);
            }
        }
        newest.put(state, scout);
        all.add(scout);
        if (deadline != Pruning.NEVER) {
            retiring.add(deadline, scout);
        }
        site.room().add(scout);
        return scout;
    }

    /** A monitor met an entry that rules its match out from then on, so its scout is not needed either. */
    static void recall(Monitor monitor) {
        Scout scout = monitor.scout;
        if (scout != null && !scout.hasLeft()) {
            monitor.site.scouts().retiring.add(0, scout);
        }
    }

    // The position that a monitor aligns to is compared by order, so it counts here by its location alone.
    private static Object stateOf(Monitor monitor, EachOp op) {
        List<@Nullable Object> state = new ArrayList<>(Arrays.asList(op, monitor.doubt));
        for (int slot : op.live) {
            state.add(
                    monitor.slots[slot] instanceof Stamp stamp && isOrdered(monitor, op, slot)
                            ? stamp.location()
                            : monitor.slots[slot]);
        }
        return state;
    }

    private static boolean isOrdered(Monitor monitor, EachOp op, int slot) {
        return op.pruning.latest().contains(Ref.toSlot(slot))
                || (monitor.trail != null && monitor.trail.last().equals(monitor.slots[slot]));
    }

    private static boolean startsNoLater(Monitor one, Monitor other) {
        if (one.trail == null || other.trail == null) {
            return one.trail == null && other.trail == null;
        }
        return one.trail.last().isAt(other.trail.last())
                || (one.trail.last().location().equals(other.trail.last().location())
                        && one.trail.last().index() < other.trail.last().index());
    }

    void discover(String location) {
        if (anyRetired && site.engine().store().isImported(location)) {
            site.engine()
                    .lose(
                            location
                                    + " was imported after partial matches that it might complete had been let go; replay the traces to check it");
        }
        List<Scout> scouts = new ArrayList<>(all);
        Collections.reverse(scouts);
        for (Scout scout : scouts) {
            if (scout.op.covers(scout.monitor(), location)) {
                scout.op.send(scout.monitor(), location);
            }
        }
    }

    /** Lets go of those that no location can need which was unknown at this time. */
    void retire(long lookedAt) {
        for (Scout scout = retiring.takeBefore(lookedAt); scout != null; scout = retiring.takeBefore(lookedAt)) {
            anyRetired = true;
            scout.leave();
        }
    }

    /** A monitor that waits for new locations. */
    final class Scout extends Waiting {
        private final EachOp op;
        private final Object state;

        private Scout(Monitor monitor, EachOp op, Object state) {
            super(monitor);
            this.op = op;
            this.state = state;
        }

        @Override
        void unregister() {
            all.remove(this);
            newest.remove(state, this);
        }
    }
}
