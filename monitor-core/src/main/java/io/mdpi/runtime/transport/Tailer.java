package io.mdpi.runtime.transport;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Order;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.api.Ending;
import io.mdpi.runtime.match.TraceSink;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.text.InputException;
import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.VectorClock;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Moves one location's records into one sink. It looks one record ahead, so that traces can be merged by time. */
public final class Tailer implements AutoCloseable {
    private static final String MACHINE_DOWN =
            "a run ended without a stop, and the next was on another machine or after a reboot, so its last entries may be lost";

    /** What more records would look up does not stay in the processor's cache until they come. */
    private static final int LOOK_AHEAD = 128;

    private final OwnTrace trace;
    private final Order order;
    private final @Nullable Audit audit;
    private TraceSink sink;
    private @Nullable TraceCursor cursor;
    private @Nullable TraceRecord ahead;
    /** Where the cursor stood after the record that was delivered last; -1 if that is unknown. */
    private long position = -1;

    private long traceId = VectorClock.UNKNOWN_TRACE;
    private int announced;
    private long nextIndex;
    private long time;
    private long timeSource = -1;
    private Timebase timebase = Timebase.NONE;
    private boolean stopped;
    private boolean lastWasGap;
    private boolean writerGone;
    private long silentUpTo;
    private boolean closed;
    private boolean rereading;
    private boolean lastWasEntry;

    // Of a replay that leaves entries out.
    private boolean isSelective;
    private long endIndex = Long.MAX_VALUE;
    private long onlyTrace = VectorClock.UNKNOWN_TRACE;
    private boolean isCut;

    /** Hears once of all that a site reads, before its monitors do. */
    public interface Audit {
        void entry(Entry entry);

        void entries(EntryRun run);

        void gap(TraceRecord.Gap gap, long nextIndex);

        void blind(String channel, String why);

        void timing(long timeSource, Timebase timebase);

        /** The trace has less than a checkpoint had read of it. */
        void endsEarly(long nextIndex, long savedIndex);
    }

    /** The site's own feed has an audit; a subscription reads the same again, and has none. */
    public Tailer(OwnTrace trace, Order order, TraceSink sink, @Nullable Audit audit) {
        this.trace = trace;
        this.order = order;
        this.sink = sink;
        this.audit = audit;
    }

    /** Whether a record is at hand. With {@code toTheEnd}, false means that all that was sent has been read. */
    boolean load(boolean toTheEnd) {
        if (ahead == null && !closed && !isCut && (cursor != null || open())) {
            ahead = toTheEnd
                    ? requireNonNull(cursor).next()
                    : requireNonNull(cursor).poll();
            isCut = ahead instanceof Entry entry && entry.index() >= endIndex;
            ahead = isCut ? null : ahead;
        }
        return ahead != null;
    }

    /** Reads just some entries of a recording, though its audit hears of all. It must not have begun. */
    public void keepOnly(Consumer<EntryRun> filter) {
        Audit counter = requireNonNull(audit);
        isSelective = cursor == null
                && open()
                && requireNonNull(cursor).keepOnly(run -> {
                    if (run.firstIndex() + run.size() <= endIndex) {
                        counter.entries(run);
                        filter.accept(run);
                        return;
                    }
                    for (int i = 0; i < run.size() && run.firstIndex() + i < endIndex; i++) {
                        counter.entry(run.decode(i));
                        run.keep(i);
                    }
                });
    }

    /** Reads no other trace than the one with this id, and that as if it ended before this index. */
    public void endAt(long id, long index) {
        onlyTrace = id;
        endIndex = index;
    }

    private boolean open() {
        if (!trace.exists()) {
            return false;
        }
        cursor = trace.open();
        if (trace.firstIndex() > 0) {
            trace.noteOpened(cursor.trace());
        }
        if (trace.firstIndex() > 0) {
            cursor.seek(trace.firstIndex());
            sink.gap(0, trace.firstIndex(), "the past was skipped");
            nextIndex = trace.firstIndex();
        }
        return true;
    }

    boolean canHaveTrace() {
        return trace.canExist();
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
        TraceCursor from = requireNonNull(cursor);
        ahead = null;
        // A trace that has lost its end uses positions again, and the gap that says so must not pass for a repeat.
        boolean rewound = from.position() < position;
        position = from.position();
        time = record.time();
        if (from.trace() != traceId) {
            traceId = from.trace();
            if (VectorClock.areDifferent(traceId, onlyTrace)) {
                throw new InputException(
                        "the trace of " + location() + " was deleted and begun again during the replay");
            }
            sink.trace(traceId, trace.hadOtherThan(traceId));
        }
        sink.at(nextIndex, time, rewound ? -1 : position);
        boolean afterGap = lastWasGap;
        lastWasGap = record instanceof TraceRecord.Gap gap && gap.blindChannel() == null && !gap.isClockStep();
        boolean afterEntry = lastWasEntry;
        lastWasEntry = record instanceof Entry;
        if (record instanceof Entry entry) {
            deliver(entry, afterEntry);
        } else if (record instanceof TraceRecord.Gap gap) {
            deliver(gap);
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
            if (audit != null && !rereading && timeSource == -1) {
                // Reading began in the middle of this run, past the gaps that told of its blind spots.
                coverage.sight().blind().forEach(audit::blind);
            }
        } else if (record instanceof TraceRecord.Timing timing) {
            // A cursor that resumes restates the timebase.
            boolean isNew = !timing.timebase().equals(timebase);
            timebase = isNew ? timing.timebase() : timebase;
            if (audit != null && !rereading && isNew) {
                audit.timing(timeSource, timebase);
            }
        } else {
            stopped |= record instanceof TraceRecord.Stop;
            sink.progress(time, timeSource, timebase);
        }
    }

    private void deliver(Entry entry, boolean afterEntry) {
        if (isSelective && afterEntry && entry.index() > nextIndex) {
            sink.passOver(entry);
        }
        nextIndex = entry.index() + 1;
        timeSource = entry.timeSource();
        timebase = entry.timebase();
        if (audit != null && !rereading) {
            if (!isSelective) {
                audit.entry(entry);
            }
            announce(requireNonNull(cursor));
        }
        sink.entry(entry);
    }

    private void deliver(TraceRecord.Gap gap) {
        String channel = gap.blindChannel();
        if (gap.isRecreation()) {
            // The sink has been told of the new trace, which says all.
            trace.beginAgain();
            nextIndex = 0;
            timebase = Timebase.NONE;
            stopped = false;
            silentUpTo = 0;
        } else if (channel != null) {
            sink.blind(channel, gap.whyBlind());
        } else if (!gap.isClockStep()) {
            sink.gap(nextIndex, gap.skippedIndexes(), gap.cause());
        }
        if (audit != null && !rereading) {
            audit.gap(gap, nextIndex);
        }
        nextIndex += gap.skippedIndexes();
    }

    private void announce(TraceCursor from) {
        announced = Math.max(-1, announced - 1);
        if (announced < 0 && sink.wantsLookAhead()) {
            List<TraceRecord> coming = from.atHand();
            announced = Math.min(coming.size(), LOOK_AHEAD);
            sink.expect(coming.subList(0, announced));
        }
    }

    String location() {
        return trace.location();
    }

    String service() {
        return Locations.serviceOf(trace.location());
    }

    /** Whether all has been read of a run that stopped in good order. */
    public boolean isAtStop() {
        return stopped && ahead == null && !closed && !isCut;
    }

    /** Empty unless nothing writes to the trace, and all of it has been read. */
    public Optional<Ending> ending() {
        // The lock first: a run that takes it later has only later entries.
        return time > 0 && !closed && ahead == null && !trace.isBeingWritten() && !load(true)
                ? Optional.of(new Ending(time, stopped))
                : Optional.empty();
    }

    /** Tells its sink of a moment after the last record, which shows a reader that it has had them all. */
    void passStop() {
        if (silentUpTo <= time && ending().isPresent()) {
            silentUpTo = time + 1;
            sink.progress(silentUpTo, timeSource, timebase);
            sink.pause();
        }
    }

    public boolean hasMore() {
        return ahead != null;
    }

    /** While its service goes on elsewhere, a replica that has stopped is known to be silent, and holds up no deadline. */
    void keepUpWith(Stamp replica, boolean live) {
        long passed = order.least(Stamp.moment(trace.location(), nextIndex, time, timeSource, timebase), replica);
        if (passed <= 0 || time + passed <= silentUpTo) {
            return;
        }
        // The lock first: a run that takes it later has only later entries.
        writerGone = (writerGone && !live) || !trace.isBeingWritten();
        if (writerGone && !load(true) && !isCut) {
            silentUpTo = time + passed;
            sink.progress(silentUpTo, timeSource, timebase);
            sink.pause();
        }
    }

    /** Whether a checkpoint lets it go on without reading the trace again. */
    public boolean canResume() {
        return position >= 0;
    }

    /** Writes how far it has read, and what it has learnt on the way. */
    public void save(BytesOut out) {
        out.varint(nextIndex).varint(time).signed(traceId).signed(position).varint(timeSource);
        timebase.write(out.u8(stopped ? 1 : 0).u8(lastWasGap ? 1 : 0));
    }

    public void restore(BytesIn in, int version) {
        long savedIndex = in.varint();
        long savedTime = in.varint();
        if (version < 3) {
            readAgain(savedIndex, savedTime);
            return;
        }
        TraceCursor.Bookmark saved = new TraceCursor.Bookmark(in.signed(), in.signed(), savedIndex, savedTime);
        long savedSource = in.varint();
        boolean wasStopped = in.u8() != 0;
        boolean wasGap = in.u8() != 0;
        Timebase savedTimebase = Timebase.read(in);
        if (saved.position() < 0) {
            readAgain(savedIndex, savedTime);
            return;
        }
        position = saved.position();
        traceId = saved.trace();
        nextIndex = savedIndex;
        time = savedTime;
        timeSource = savedSource;
        timebase = savedTimebase;
        stopped = wasStopped;
        lastWasGap = wasGap;
        cursor = trace.open();
        cursor.resume(saved);
        long sent = audit == null ? savedIndex : trace.sentCount();
        // A trace that has been deleted, or begun again, is reported as that.
        if (audit != null && sent < savedIndex && trace.isListed() && !isReplaced()) {
            audit.endsEarly(sent, savedIndex);
        }
    }

    private boolean isReplaced() {
        return load(false) && VectorClock.areDifferent(requireNonNull(cursor).trace(), traceId);
    }

    /**
     * For checkpoints without a position. The site's own feed needs the entries; a subscriber has had them. Housekeeping
     * of the very time that was saved is left to be delivered once more, which changes nothing.
     */
    private void readAgain(long savedIndex, long savedTime) {
        if (savedIndex == 0 && savedTime == 0) {
            // Not even the gap of a skipped past has been told.
            return;
        }
        TraceSink listening = sink;
        sink = audit != null ? sink : TraceSink.DEAF;
        rereading = true;
        while (load(true) && isBefore(requireNonNull(ahead), savedIndex, savedTime)) {
            deliver();
        }
        rereading = false;
        sink = listening;
        if (traceId != VectorClock.UNKNOWN_TRACE) {
            sink.trace(traceId, trace.hadOtherThan(traceId));
        }
        if (audit != null && ahead == null && nextIndex < savedIndex) {
            audit.endsEarly(nextIndex, savedIndex);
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
        if (trace.exists()) {
            sink.end(ahead == null && stopped && !isCut);
        } else {
            trace.endWithoutTrace(sink, recordingEnd);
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
