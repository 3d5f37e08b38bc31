package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Stamp;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Moves one location's records into one sink. It looks one record ahead, so that traces can be merged by time. */
final class Tailer implements AutoCloseable {
    /** Fewer waiting monitors than this stay in the processor's cache by themselves. */
    private static final int CROWD = 4096;

    private static final String MACHINE_DOWN =
            "a run ended without a stop, and the next was on another machine or after a reboot, so its last entries may be lost";

    private final Site site;
    private TraceSink sink;
    private final boolean isOwnFeed;
    private @Nullable TraceCursor cursor;
    private @Nullable TraceRecord ahead;
    private long announced;
    private long nextIndex;
    private long time;
    private long timeSource = -1;
    private boolean stopped;
    private Timebase timebase = Timebase.NONE;
    private boolean lastWasGap;
    private boolean writerGone;
    private long silentUpTo;
    private boolean closed;
    private boolean rereading;

    /** The site's own feed counts and reports what is read; a subscription reads the same again. */
    Tailer(Site site, TraceSink sink, boolean isOwnFeed) {
        this.site = site;
        this.sink = sink;
        this.isOwnFeed = isOwnFeed;
    }

    /** Whether a record is at hand. With {@code toTheEnd}, false means that all that was sent has been read. */
    boolean load(boolean toTheEnd) {
        if (ahead == null && !closed && (cursor != null || open())) {
            ahead = toTheEnd
                    ? requireNonNull(cursor).next()
                    : requireNonNull(cursor).poll();
        }
        return ahead != null;
    }

    private boolean open() {
        if (!site.engine().directory().contains(site.place())) {
            return false;
        }
        cursor = site.engine().store().open(site.place());
        if (site.firstIndex() > 0) {
            cursor.seek(site.firstIndex());
            sink.gap(0, site.firstIndex(), "the past was skipped");
            nextIndex = site.firstIndex();
        }
        return true;
    }

    boolean canHaveTrace() {
        Directory directory = site.engine().directory();
        return !directory.isClosed() || directory.contains(site.place());
    }

    /** The time of the record at hand. */
    long nextTime() {
        return requireNonNull(ahead).time();
    }

    boolean isAtHeartbeat() {
        return ahead instanceof TraceRecord.Heartbeat;
    }

    /** The moment of the record that was delivered last. */
    Stamp moment() {
        return Stamp.moment("", time, time, timeSource, timebase);
    }

    void deliver() {
        TraceRecord record = requireNonNull(ahead);
        ahead = null;
        time = record.time();
        boolean afterGap = lastWasGap;
        lastWasGap = record instanceof TraceRecord.Gap gap && gap.blindChannel() == null && !gap.isClockStep();
        if (record instanceof Entry entry) {
            nextIndex = entry.index() + 1;
            timeSource = entry.timeSource();
            timebase = entry.timebase();
            if (isOwnFeed) {
                site.note(entry, !rereading);
                announce();
            }
            sink.entry(entry);
        } else if (record instanceof TraceRecord.Gap gap) {
            deliver(gap);
            nextIndex += gap.skippedIndexes();
        } else if (record instanceof TraceRecord.Start start) {
            if (!stopped && !afterGap && timeSource != -1 && timeSource != start.timeSource()) {
                deliver(new TraceRecord.Gap(time, 0, MACHINE_DOWN));
            }
            // A start proves no silence: the gap of an attach may follow, which reaches back past it.
            timeSource = start.timeSource();
            stopped = false;
            writerGone = false;
            sink.start();
        } else if (record instanceof TraceRecord.Coverage coverage) {
            sink.sight(coverage.sight());
        } else if (record instanceof TraceRecord.Timing timing) {
            timebase = timing.timebase();
            if (isOwnFeed && !rereading && site.engine().order().skew() == null) {
                site.engine()
                        .kernelClocks()
                        .note(site.place(), timeSource, timebase)
                        .ifPresent(site.engine()::lose);
            }
        } else {
            stopped |= record instanceof TraceRecord.Stop;
            sink.progress(time, timeSource, timebase);
        }
    }

    private void deliver(TraceRecord.Gap gap) {
        String channel = gap.blindChannel();
        if (channel != null) {
            sink.blind(channel, gap.whyBlind());
        } else if (!gap.isClockStep()) {
            sink.gap(nextIndex, gap.skippedIndexes(), gap.cause());
        }
        if (!isOwnFeed || rereading || gap.isEdge()) {
            return;
        }
        site.gaps++;
        if (gap.isClockStep()) {
            site.engine().lose("at " + site.place() + " " + gap.cause());
        } else if (channel == null || site.engine().programs().isQueried(channel)) {
            String amount = gap.count() == 0 ? "entries" : gap.count() == 1 ? "1 entry" : gap.count() + " entries";
            site.engine()
                    .lose(site.place() + " lacks " + amount + " before index " + (nextIndex + gap.skippedIndexes())
                            + ": " + gap.cause());
        }
    }

    String service() {
        return Locations.serviceOf(site.place());
    }

    /** Whether all has been read of a run that stopped in good order. */
    boolean isAtStop() {
        return stopped && ahead == null && !closed;
    }

    /** While its service goes on elsewhere, a replica that has stopped is known to be silent, and holds up no deadline. */
    void keepUpWith(Stamp replica, boolean live) {
        long passed =
                site.engine().order().least(Stamp.moment(site.place(), nextIndex, time, timeSource, timebase), replica);
        if (passed <= 0 || time + passed <= silentUpTo) {
            return;
        }
        // The lock first: a run that takes it later has only later entries.
        writerGone = (writerGone && !live) || !site.engine().store().isBeingWritten(site.place());
        if (writerGone && !load(true)) {
            silentUpTo = time + passed;
            sink.progress(silentUpTo, timeSource, timebase);
            sink.pause();
        }
    }

    private void announce() {
        if (--announced < 0 && site.room().size() >= CROWD) {
            List<TraceRecord> coming = requireNonNull(cursor).atHand();
            announced = coming.size();
            sink.expect(coming);
        }
    }

    /** Writes how far it has read. */
    void save(BytesOut out) {
        out.varint(nextIndex).varint(time);
    }

    /**
     * Reads up to a saved place again. The site's own feed needs the entries; a subscriber has had them. Housekeeping of
     * the very time that was saved is left to be delivered once more, which changes nothing.
     */
    void restore(BytesIn in) {
        long savedIndex = in.varint();
        long savedTime = in.varint();
        TraceSink listening = sink;
        sink = isOwnFeed ? sink : TraceSink.DEAF;
        while (load(true) && isBefore(requireNonNull(ahead), savedIndex, savedTime)) {
            rereading = true;
            deliver();
        }
        rereading = false;
        sink = listening;
        if (isOwnFeed && ahead == null && nextIndex < savedIndex) {
            site.engine()
                    .lose("the trace of " + site.place() + " ends at index " + nextIndex + ", but its checkpoint is at "
                            + savedIndex + "; entries in between are not checked");
        }
    }

    private boolean isBefore(TraceRecord record, long index, long savedTime) {
        if (record instanceof Entry entry) {
            return entry.index() < index;
        }
        long after = nextIndex + (record instanceof TraceRecord.Gap gap ? gap.skippedIndexes() : 0);
        return after < index || (after == index && record.time() < savedTime);
    }

    void pause() {
        sink.pause();
    }

    /**
     * Tells the sink that nothing more comes.
     *
     * @param recordingEnd the latest time of all traces
     */
    void end(long recordingEnd) {
        Directory directory = site.engine().directory();
        if (directory.contains(site.place())) {
            sink.end(ahead == null && stopped);
        } else if (directory.isAllImported()) {
            // A file that has no line of a location says that it sent nothing.
            sink.progress(recordingEnd, directory.importSource(), Timebase.NONE);
            sink.end(true);
        } else {
            sink.gap(0, 0, "it has no trace here");
            sink.end(false);
        }
        close();
    }

    boolean isClosed() {
        return closed;
    }

    @Override
    public void close() {
        closed = true;
        ahead = null;
        if (cursor != null) {
            cursor.close();
        }
    }
}
