package io.mdpi.trace;

import static java.util.Objects.requireNonNull;

import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.JournalReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives the records of a location, and makes up those that tell what a reader has missed: gaps, and the latest timing and
 * coverage. It changes nothing on disk.
 */
final class TraceReader implements TraceCursor {
    private static final long NO_POSITION = -1;
    private static final int MAX_AT_HAND = 128;
    private static final String END_LOST = "the trace has lost records that were read before";

    private final TraceFolder folder;

    /** Apart from the rings that are read, as it counts whichever trace the folder holds now. */
    private final RingTail counter;

    private @Nullable BatchReader batches;
    private long lookedForTraceAt = System.nanoTime() - BatchReader.FOLDER_CHECK_NANOS;

    private final Deque<TraceRecord> madeUp = new ArrayDeque<>();
    private @Nullable Consumer<EntryRun> filter;

    /** Null for an entry that the filter has left out. */
    private List<@Nullable TraceRecord> records = List.of();

    private long firstOrdinal;
    private int nextRecord;

    // As of the record that was given last.
    private long trace = VectorClock.UNKNOWN_TRACE;
    private long position;

    /** Whether the gap between two traces is waiting for the new one's first record. */
    private boolean recreated;

    /** The place before which records are passed over; null once it is reached. */
    private @Nullable Bookmark target;

    private long passedIndex;
    private @Nullable Sight passedSight;
    private Timebase passedTimebase = Timebase.NONE;

    TraceReader(TraceFolder folder) {
        this.folder = folder;
        counter = new RingTail(folder);
    }

    @Override
    public @Nullable TraceRecord poll() {
        return read(false);
    }

    @Override
    public @Nullable TraceRecord next() {
        return read(true);
    }

    @Override
    public List<TraceRecord> atHand() {
        List<TraceRecord> coming = new ArrayList<>(MAX_AT_HAND);
        for (int at = nextRecord; madeUp.isEmpty() && at < records.size() && coming.size() < MAX_AT_HAND; at++) {
            TraceRecord record = records.get(at);
            if (record != null) {
                coming.add(record);
            }
        }
        return coming;
    }

    @Override
    public boolean keepOnly(Consumer<EntryRun> wanted) {
        filter = position == 0 && target == null && records.isEmpty() ? wanted : null;
        return filter != null;
    }

    @Override
    public long trace() {
        if (trace == VectorClock.UNKNOWN_TRACE) {
            trace = folder.trace();
        }
        return trace;
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    public void seek(long index) {
        resume(new Bookmark(trace(), index > 0 ? NO_POSITION : 0, index, 0));
    }

    @Override
    public void resume(Bookmark bookmark) {
        trace = bookmark.trace();
        position = bookmark.position();
        target = bookmark.position() > 0 || bookmark.nextIndex() > 0 ? bookmark : null;
        recreated = false;
        filter = null;
        madeUp.clear();
        records = List.of();
        nextRecord = 0;
        passedIndex = 0;
        passedSight = null;
        passedTimebase = Timebase.NONE;
        if (batches != null && batches.trace() == trace) {
            batches.seek(header -> isNotPast(header, bookmark));
        } else {
            close();
        }
    }

    // Many batches can have the same first index. Housekeeping begins in the one with the entry before that index.
    private static boolean isNotPast(Batch.Header header, Bookmark place) {
        return place.position() < 0
                ? header.firstIndex() < place.nextIndex()
                : header.firstOrdinal() <= place.position() && header.firstIndex() <= place.nextIndex();
    }

    @Override
    public long roughCount() {
        long sealed = folder.sealedRecords();
        return sealed > 0 ? sealed : sentCount();
    }

    @Override
    public long sentCount() {
        try {
            return counter.sentCount(() -> {
                try (JournalReader last = new JournalReader(folder.path())) {
                    return BatchDecoder.end(folder, last).index();
                }
            });
        } catch (DamagedDataException e) {
            throw folder.unreadable(e);
        }
    }

    private @Nullable TraceRecord read(boolean toTheEnd) {
        while (madeUp.isEmpty()) {
            if (nextRecord < records.size()) {
                TraceRecord record = records.get(nextRecord++);
                while (record == null) {
                    record = records.get(nextRecord++);
                }
                position = firstOrdinal + nextRecord;
                return record;
            } else if (!load(toTheEnd)) {
                return null;
            }
        }
        TraceRecord record = madeUp.remove();
        if (recreated && batches != null) {
            recreated = false;
            trace = batches.trace();
            position = 0;
        } else if (target == null && !records.isEmpty()) {
            position = firstOrdinal + nextRecord;
        }
        return record;
    }

    private boolean load(boolean toTheEnd) {
        BatchReader source = batches != null ? batches : open(toTheEnd);
        if (source == null) {
            return false;
        }
        source.setFilter(filter);
        BatchReader.Found found = source.next(toTheEnd);
        TraceRecord.Gap loss = source.takeLossAtEnd();
        if (found != null) {
            announceRecreation(found.batch().record(0).time());
            accept(found);
        } else if (loss != null) {
            announceRecreation(loss.time());
            madeUp.add(loss);
        } else if (source.isReplaced()) {
            return switchTrace();
        }
        return found != null || loss != null;
    }

    private @Nullable BatchReader open(boolean toTheEnd) {
        if (trace == VectorClock.UNKNOWN_TRACE
                && !toTheEnd
                && System.nanoTime() - lookedForTraceAt < BatchReader.FOLDER_CHECK_NANOS) {
            return null;
        }
        lookedForTraceAt = System.nanoTime();
        if (trace() == VectorClock.UNKNOWN_TRACE) {
            return null;
        }
        BatchReader opened = new BatchReader(folder, trace);
        Bookmark place = target;
        if (place != null) {
            opened.seek(header -> isNotPast(header, place));
        }
        batches = opened;
        return opened;
    }

    private boolean switchTrace() {
        long next = folder.trace();
        if (next == VectorClock.UNKNOWN_TRACE) {
            return false;
        }
        close();
        batches = new BatchReader(folder, next);
        recreated = true;
        target = null;
        records = List.of();
        nextRecord = 0;
        return true;
    }

    private void announceRecreation(long time) {
        if (recreated) {
            madeUp.add(new TraceRecord.Gap(time, 0, TraceRecord.Gap.RECREATED));
        }
    }

    private void accept(BatchReader.Found found) {
        records = found.batch().records();
        firstOrdinal = found.header().firstOrdinal();
        nextRecord = found.firstNew();
        BatchReader.Jump jump = found.jump();
        if (jump != null) {
            boolean newRun = records.get(0) instanceof TraceRecord.Start;
            passedSight = newRun ? null : jump.sight();
            passedTimebase = newRun ? Timebase.NONE : found.batch().timebase();
            passedIndex = found.header().firstIndex();
        }
        if (target != null) {
            passOver(target, jump != null);
        } else if (jump != null) {
            tellOfGap(passedIndex - jump.fromIndex(), TraceRecord.Gap.EXPIRED);
        }
    }

    private void passOver(Bookmark place, boolean jumped) {
        while (nextRecord < records.size() && !isAtOrPast(place)) {
            pass(records.get(nextRecord++));
        }
        if (!isAtOrPast(place)) {
            return;
        }
        target = null;
        long ordinal = firstOrdinal + nextRecord;
        if (passedIndex == place.nextIndex() && place.position() < 0) {
            restate(timeReached());
        } else if (passedIndex == place.nextIndex() && ordinal == place.position()) {
            restate(place.time());
        } else {
            tellOfGap(passedIndex - place.nextIndex(), jumped && nextRecord == 0 ? TraceRecord.Gap.EXPIRED : END_LOST);
        }
    }

    // Ordinals and indexes agree with a bookmark unless the trace has lost its end since. No new entry is passed then.
    private boolean isAtOrPast(Bookmark place) {
        return passedIndex > place.nextIndex()
                || (passedIndex == place.nextIndex()
                        && (firstOrdinal + nextRecord >= place.position()
                                || (nextRecord < records.size() && records.get(nextRecord) instanceof Entry)));
    }

    private void pass(@Nullable TraceRecord record) {
        if (record instanceof Entry entry) {
            passedIndex = entry.index() + 1;
        } else if (record instanceof TraceRecord.Coverage coverage) {
            passedSight = coverage.sight();
        } else if (record instanceof TraceRecord.Timing timing) {
            passedTimebase = timing.timebase();
        } else if (record instanceof TraceRecord.Start) {
            passedSight = null;
        }
    }

    private long timeReached() {
        return requireNonNull(records.get(Math.max(0, nextRecord - 1))).time();
    }

    private void tellOfGap(long missing, String cause) {
        madeUp.add(new TraceRecord.Gap(timeReached(), Math.max(0, missing), cause));
        restate(timeReached());
    }

    private void restate(long time) {
        if (!passedTimebase.equals(Timebase.NONE)) {
            madeUp.add(new TraceRecord.Timing(time, passedTimebase));
        }
        if (passedSight != null) {
            madeUp.add(new TraceRecord.Coverage(time, passedSight));
        }
    }

    @Override
    public void close() {
        if (batches != null) {
            batches.close();
            batches = null;
        }
    }
}
