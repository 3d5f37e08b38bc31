package io.mdpi.runtime.discovery;

import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.code.Pruning;
import io.mdpi.runtime.state.Environment;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.MonitorCodec;
import io.mdpi.runtime.state.Timers;
import io.mdpi.runtime.state.Waiting;
import io.mdpi.runtime.state.WaitingMonitors;
import io.mdpi.runtime.state.Witness;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.table.SwissTable;
import io.mdpi.trace.Times;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The copies of monitors that stay behind at an {@code each}, for locations that may still appear.
 *
 * <p>A service's folder exists before its first send. So a location that is unknown now has all of its entries still
 * to come, and a copy can go once the wall clock has passed the last moment at which such an entry could match.
 */
public final class Standbys {
    private final Environment environment;
    private final Directory directory;
    private final WaitingMonitors waiting;
    private final SwissTable newest = new SwissTable();
    private final Timers<Standby> retiring = new Timers<>();
    private final List<Standby> overdue = new ArrayList<>();
    private int count;

    public Standbys(Environment environment, Directory directory, WaitingMonitors waiting) {
        this.environment = environment;
        this.directory = directory;
        this.waiting = waiting;
    }

    /** Keeps the monitor on standby, unless one that is here finds all that it would. */
    public @Nullable Standby keep(Monitor monitor, Op.Each op) {
        Rivalry state = new Rivalry(monitor, op);
        Standby rival = (Standby) newest.get(state);
        if (rival != null
                && rival.monitor().subsumes(monitor, op.pruning())
                && Rivalry.startsNoLater(rival.monitor(), monitor)) {
            return null;
        }
        long deadline = op.pruning().deadline(monitor, environment.order(), null);
        Standby standby = new Standby(monitor, op, state);
        if (rival != null && monitor.subsumes(rival.monitor(), op.pruning())) {
            Witness witness = monitor.witness();
            if (Rivalry.startsNoLater(monitor, rival.monitor())) {
                rival.leave();
            } else if (witness != null) {
                rival.retireAt(witness.last().time() + environment.order().slack());
            }
        }
        if (rival != null) {
            newest.remove(state);
        }
        newest.add(state, standby);
        count++;
        standby.retireAt(deadline);
        standby.enter();
        return standby;
    }

    /** Sends a copy of each that it concerns to a location that has appeared. */
    public void discover(String location) {
        List<Waiting> all = waiting.all();
        for (int i = all.size() - 1; i >= 0; i--) {
            if (all.get(i) instanceof Standby standby && standby.op.covers(standby.monitor(), location)) {
                standby.monitor().spawn(standby.op.body(), standby.op.slot(), location);
            }
        }
        overdue.forEach(standby -> retiring.add(Times.now(), standby));
        overdue.clear();
    }

    /**
     * Drops those whose time had run out when the locations were listed. A location that is missing from that list began
     * later, too late for them.
     */
    public void retire(long listedAt) {
        if (overdue.size() > 2 * count) {
            overdue.removeIf(Waiting::hasLeft);
        }
        for (Standby next = retiring.takeBefore(listedAt); next != null; next = retiring.takeBefore(listedAt)) {
            String scope = next.op.scopeOf(next.monitor());
            if (environment.store().joinGrace() > 0 && directory.covering(scope).isEmpty()) {
                // It has reached no location at all, and its node may just not be up yet.
                overdue.add(next);
            } else {
                directory.lateJoins().matchDropped(scope, next.retiresAt + 1);
                next.leave();
            }
        }
    }

    /** Frees what only those that have left were using. */
    public void sweep() {
        retiring.sweep();
        overdue.removeIf(Waiting::hasLeft);
    }

    public @Nullable Standby restore(Monitor monitor, BytesIn in) {
        Standby standby = keep(monitor, (Op.Each) monitor.op());
        long retiresAt = in.varint();
        if (standby != null) {
            standby.retireAt(retiresAt);
        }
        return standby;
    }

    /** A monitor that waits for new locations. */
    public final class Standby extends Waiting implements Monitor.Standby {
        private final Op.Each op;
        private @Nullable Rivalry state;
        private long retiresAt = Pruning.NEVER;
        private int number;

        private Standby(Monitor monitor, Op.Each op, Rivalry state) {
            super(monitor);
            this.op = op;
            this.state = state;
        }

        @Override
        public void retireAt(long time) {
            if (time < retiresAt && !hasLeft()) {
                retiresAt = time;
                retiring.add(time, this);
            }
        }

        /** The number by which other monitors name it in a snapshot; 0 once it has left. */
        public int number() {
            return hasLeft() ? 0 : number;
        }

        public void setNumber(int inSnapshot) {
            number = inSnapshot;
        }

        @Override
        public Kind kind() {
            return Kind.STANDBY;
        }

        @Override
        public Consumer<BytesOut> saveLater() {
            Monitor monitor = monitor();
            long time = retiresAt;
            return out -> {
                MonitorCodec.write(out, monitor);
                out.varint(time);
            };
        }

        @Override
        protected void unregister() {
            count--;
            if (state != null && equals(newest.get(state))) {
                newest.remove(state);
            }
            state = null;
        }
    }
}
