package io.mdpi.runtime;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** {@code absent}: goes on once a trace shows no matching entry in a stretch. */
final class AbsentOp extends Op {
    private static final BitSet NO_FIELDS = new BitSet();

    final Probe probe;
    final Op next;

    private final Ref location;
    private final @Nullable Ref after;
    private final @Nullable Ref before;
    private final @Nullable Long nanos;

    AbsentOp(Probe probe, Ref location, @Nullable Ref after, @Nullable Ref before, @Nullable Long nanos, Op next) {
        this.probe = probe;
        this.location = location;
        this.after = after;
        this.before = before;
        this.nanos = nanos;
        this.next = next;
    }

    @Override
    @Nullable
    Op run(Monitor monitor) {
        monitor.location = location.text(monitor);
        Stretch stretch = new Stretch(
                monitor.site.engine().order(),
                after == null ? null : after.position(monitor),
                before == null ? null : before.position(monitor),
                nanos);
        if (monitor.site.guard().admits(monitor, probe.selector(monitor), NO_FIELDS)) {
            monitor.site.feedFor(monitor).absences().check(monitor, this, stretch);
        }
        return null;
    }
}
