package io.mdpi.runtime;

import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.transport.Tailer;
import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceRecord;
import java.util.function.Consumer;

/** Counts what a site reads of its own trace, and reports what is missing from it. */
final class TraceAudit implements Tailer.Audit {
    private final String location;
    private final Sites sites;
    private final Consumer<String> losses;
    private final Observer.EntryListener listener;
    private long entries;
    private long gaps;

    TraceAudit(String location, Sites sites) {
        this.location = location;
        this.sites = sites;
        boolean speaks = sites.environment().isFirstLane();
        losses = speaks ? sites.environment().losses()::report : what -> {};
        listener = speaks ? sites.observer().listenerAt(location) : (entry, hasUnreadable) -> {};
    }

    @Override
    public void entry(Entry entry) {
        entries++;
        boolean hasUnreadable = entry.hasUnreadable();
        listener.read(entry, hasUnreadable);
        if (hasUnreadable) {
            reportUnreadable(entry);
        }
    }

    @Override
    public void entries(EntryRun run) {
        entries += run.size();
        listener.read(run);
        for (int i = 0; run.hasUnreadable() && i < run.size(); i++) {
            reportUnreadable(run.decode(i));
        }
    }

    private void reportUnreadable(Entry entry) {
        if (entry.hasUnreadable()) {
            sites.programs()
                    .unreadableFieldNeeded(entry)
                    .ifPresent(field -> losses.accept("the agent at " + location + " could not read the field " + field
                            + " of " + entry.channel() + ", so such entries match nothing"));
        }
    }

    @Override
    public void gap(TraceRecord.Gap gap, long nextIndex) {
        if (gap.isEdge()) {
            return;
        }
        gaps++;
        String channel = gap.blindChannel();
        if (gap.isRecreation()) {
            // The feed reports that, since a remote one must too.
            return;
        } else if (gap.isClockStep()) {
            losses.accept("at " + location + " " + gap.cause());
        } else if (channel == null || sites.programs().isQueried(channel)) {
            String amount = gap.count() == 0 ? "entries" : gap.count() == 1 ? "1 entry" : gap.count() + " entries";
            losses.accept(location + " lacks " + amount + " before index " + (nextIndex + gap.skippedIndexes()) + ": "
                    + gap.cause());
        }
    }

    @Override
    public void blind(String channel, String why) {
        if (sites.programs().isQueried(channel) && !why.equals(Sight.LATE)) {
            losses.accept(location + " cannot see all of " + channel + (why.isEmpty() ? "" : ": " + why));
        }
    }

    @Override
    public void timing(long timeSource, Timebase timebase) {
        if (timeSource == -1 && Math.max(timebase.lead(), Math.abs(timebase.moved())) > Timebase.LEAST_STEP) {
            // Reading began in the middle of this run, past the gap that told of it.
            losses.accept("at " + location
                    + " the clock was set earlier; what depends on that is inconclusive or goes unmatched");
        } else if (sites.environment().order().skew() == null) {
            sites.kernelClocks().note(location, timeSource, timebase).ifPresent(losses);
        }
    }

    @Override
    public void endsEarly(long nextIndex, long savedIndex) {
        losses.accept("the trace of " + location + " ends at index " + nextIndex + ", but its checkpoint is at "
                + savedIndex + "; entries in between are not checked");
    }

    long entries() {
        return entries;
    }

    long gaps() {
        return gaps;
    }
}
