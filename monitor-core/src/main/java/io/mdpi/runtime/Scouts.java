package io.mdpi.runtime;

import io.mdpi.history.Stamp;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The monitors that stay behind at an {@code each}, for locations that may still appear.
 *
 * <p>A service's folder exists before its first send. So a location that is unknown now has all of its entries still
 * to come, and a scout can go once the wall clock has passed the last moment at which it could matter.
 */
final class Scouts {
    private final Site site;

    private final KeyTable newest = new KeyTable();
    private final Timers<Scout> retiring = new Timers<>();
    private final List<Scout> overdue = new ArrayList<>();
    private int count;

    Scouts(Site site) {
        this.site = site;
    }

    /** Keeps the monitor as a scout, unless one that is here finds all that it would. */
    @Nullable
    Scout leave(Monitor monitor, EachOp op) {
        State state = new State(monitor, op);
        Scout rival = (Scout) newest.get(state);
        if (rival != null && op.pruning.isAsGood(rival.monitor(), monitor) && startsNoLater(rival.monitor(), monitor)) {
            return null;
        }
        long deadline = op.pruning.deadline(monitor, null);
        Scout scout = new Scout(monitor, op, state);
        if (rival != null && op.pruning.isAsGood(monitor, rival.monitor())) {
            if (startsNoLater(monitor, rival.monitor())) {
                rival.leave();
            } else if (monitor.trail != null) {
                rival.retireAt(
                        monitor.trail.last().time() + site.engine().order().slack());
            }
        }
        if (rival != null) {
            newest.remove(state);
        }
        newest.add(state, scout);
        count++;
        if (deadline != Pruning.NEVER) {
            scout.retireAt(deadline);
        }
        site.room().add(scout);
        return scout;
    }

    /** A monitor met an entry that rules its match out from then on, so its scout is not needed either. */
    static void recall(Monitor monitor) {
        Scout scout = monitor.scout;
        if (scout != null && !scout.hasLeft()) {
            scout.retireAt(monitor.site.feedFor(monitor).time());
        }
    }

    /** What scouts must share to be rivals. It reads a monitor that stays behind, and so no longer changes. */
    private static final class State {
        private final Monitor monitor;
        private final EachOp op;
        private final int hash;

        State(Monitor monitor, EachOp op) {
            this.monitor = monitor;
            this.op = op;
            int mixed = op.hashCode();
            for (int slot : op.live) {
                mixed = Integer.rotateLeft(mixed * 0x9E3779B9, 15) + Objects.hashCode(part(slot));
            }
            hash = mixed;
        }

        // The position that a monitor aligns to is compared by order, so it counts here by its location alone.
        private @Nullable Object part(int slot) {
            return monitor.slots[slot] instanceof Stamp stamp && isOrdered(monitor, op, slot)
                    ? stamp.location()
                    : monitor.slots[slot];
        }

        @Override
        public boolean equals(@Nullable Object other) {
            if (this == other) {
                return true;
            }
            return other instanceof State that
                    && op.equals(that.op)
                    && monitor.doubt == that.monitor.doubt
                    && Arrays.stream(op.live).allMatch(slot -> Objects.equals(part(slot), that.part(slot)));
        }

        @Override
        public int hashCode() {
            return hash;
        }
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

        List<Waiting> all = site.room().all();
        for (int i = all.size() - 1; i >= 0; i--) {
            if (all.get(i) instanceof Scout scout && scout.op.covers(scout.monitor(), location)) {
                scout.op.send(scout.monitor(), location);
            }
        }
        overdue.forEach(scout -> retiring.add(Times.now(), scout));
        overdue.clear();
    }

    /** Lets go of those that no location can need which was unknown at this time. */
    void retire(long lookedAt) {
        if (overdue.size() > 2 * count) {
            overdue.removeIf(Waiting::hasLeft);
        }
        for (Scout scout = retiring.takeBefore(lookedAt); scout != null; scout = retiring.takeBefore(lookedAt)) {
            String scope = scout.op.scopeOf(scout.monitor());
            Directory directory = site.engine().directory();
            if (site.engine().store().joinGrace() > 0
                    && directory.covering(scope).isEmpty()) {
                // It has reached no location at all, and its node may just not be up yet.
                overdue.add(scout);
            } else {
                directory.latecomers().matchDropped(scope, scout.retiresAt + 1);
                scout.leave();
            }
        }
    }

    @Nullable
    Scout restore(Monitor monitor, BytesIn in) {
        Scout scout = leave(monitor, (EachOp) monitor.op);
        long retiresAt = in.varint();
        if (scout != null) {
            scout.retireAt(retiresAt);
        }
        return scout;
    }

    /** A monitor that waits for new locations. */
    final class Scout extends Waiting {
        private final EachOp op;
        private @Nullable State state;
        private long retiresAt = Pruning.NEVER;
        int numberInSnapshot;

        private Scout(Monitor monitor, EachOp op, State state) {
            super(monitor);
            this.op = op;
            this.state = state;
        }

        void retireAt(long time) {
            if (time < retiresAt) {
                retiresAt = time;
                retiring.add(time, this);
            }
        }

        @Override
        Snapshot.Kind kind() {
            return Snapshot.Kind.SCOUT;
        }

        @Override
        void save(BytesOut out) {
            super.save(out);
            out.varint(retiresAt);
        }

        @Override
        void unregister() {
            count--;
            if (state != null && equals(newest.get(state))) {
                newest.remove(state);
            }
            state = null;
        }
    }
}
