package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.JournalReader;
import io.mdpi.text.InputException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a location's queue, and then the sends that still wait in its ring. It changes nothing on disk. */
final class TraceReader implements TraceCursor {
    private static final long FOLDER_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long QUIET_FOLDER_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long WRITER_WAIT_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final TraceFolder folder;
    private final JournalReader journal;
    private final BatchDecoder decoder;
    private final RingTail rings;
    private Cursor cursor = Cursor.START;
    private List<TraceRecord> records = List.of();
    private int nextRecord;

    /** What a reader that has passed over records must still be told: the latest of each kind. */
    private TraceRecord.@Nullable Coverage passedCoverage;

    private TraceRecord.@Nullable Timing passedTiming;
    private long wantedIndex;
    private boolean seeking;
    private boolean ended;
    private long folderCheckedAt = System.nanoTime() - FOLDER_CHECK_NANOS;
    private @Nullable String traceId;

    TraceReader(TraceFolder folder) {
        this.folder = folder;
        journal = new JournalReader(folder.path());
        decoder = new BatchDecoder(folder.location());
        rings = new RingTail(folder);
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
        return seeking ? List.of() : Collections.unmodifiableList(records.subList(nextRecord, records.size()));
    }

    @Override
    public void seek(long index) {
        try {
            journal.seek(block -> Batch.Header.read(block).firstIndex() <= index);
        } catch (DamagedDataException e) {
            throw damaged(e);
        }
        cursor = Cursor.START;
        records = List.of();
        nextRecord = 0;
        wantedIndex = index;
        seeking = index > 0;
        passedCoverage = null;
        passedTiming = null;
        ended = false;
    }

    @Override
    public long sentCount() {
        try {
            return rings.sentCount(() -> {
                try (JournalReader last = new JournalReader(folder.path())) {
                    return decoder.end(last).index();
                }
            });
        } catch (DamagedDataException e) {
            throw damaged(e);
        }
    }

    private @Nullable TraceRecord read(boolean toTheEnd) {
        try {
            while (nextRecord < records.size() || load(toTheEnd)) {
                TraceRecord record = records.get(nextRecord++);
                if (!seeking) {
                    return record;
                }
                passOver(record);
            }
            return null;
        } catch (DamagedDataException e) {
            throw damaged(e);
        } catch (InternalError e) {
            throw damaged(new DamagedDataException("a queue file is cut short"));
        }
    }

    private void passOver(TraceRecord record) {
        if (record instanceof TraceRecord.Coverage coverage) {
            passedCoverage = coverage;
        } else if (record instanceof TraceRecord.Timing timing) {
            passedTiming = timing;
        } else if (record instanceof Entry entry && entry.index() + 1 >= wantedIndex) {
            seeking = false;
            List<TraceRecord> rest =
                    records.subList(entry.index() < wantedIndex ? nextRecord : nextRecord - 1, records.size());
            records = Stream.concat(restated(entry.time()), rest.stream()).toList();
            nextRecord = 0;
        }
    }

    private Stream<TraceRecord> restated(long time) {
        return Stream.concat(
                Stream.ofNullable(passedTiming).map(timing -> new TraceRecord.Timing(time, timing.timebase())),
                Stream.ofNullable(passedCoverage).map(coverage -> new TraceRecord.Coverage(time, coverage.sight())));
    }

    private boolean load(boolean toTheEnd) {
        if (take(journal::next) || take(() -> rings.next(cursor))) {
            return true;
        } else if (!toTheEnd) {
            return isFolderCheckDue() && loadAfterFolderCheck();
        }
        long started = System.nanoTime();
        while (!ended) {
            if (loadAfterFolderCheck()) {
                return true;
            } else if (!rings.hasMoreAfter(cursor)) {
                long dropped = rings.droppedAfter(cursor);
                if (dropped > 0) {
                    return endWithGap(dropped, RingDrain.COULD_NOT_WRITE);
                }
                // Read before the queue once more, since a writer may have finished just now.
                long sealed = folder.sealedRecords();
                return cursor.ordinal() < sealed
                        && (take(journal::nextOrEnd) || endWithGap(0, "the queue's last files are missing"));
            } else if (rings.isWriterGone()) {
                return rings.isOutOfStep(cursor) && endWithGap(0, "the queue's files are older than its ring");
            } else if (System.nanoTime() - started > WRITER_WAIT_NANOS) {
                return endWithGap(0, "the service has sent more, but has not stored it");
            }
            LockSupport.parkNanos(PAUSE_NANOS);
        }
        return false;
    }

    // While the ring says that nothing is missing, only a restart of the service can show in the folder.
    private boolean isFolderCheckDue() {
        long waited = System.nanoTime() - folderCheckedAt;
        return waited >= FOLDER_CHECK_NANOS
                && (waited >= QUIET_FOLDER_CHECK_NANOS || cursor.ordinal() == 0 || rings.hasMoreAfter(cursor));
    }

    private boolean endWithGap(long count, String cause) {
        ended = true;
        records = List.of(new TraceRecord.Gap(cursor.time(), count, cause));
        nextRecord = 0;
        return true;
    }

    private boolean loadAfterFolderCheck() {
        folderCheckedAt = System.nanoTime();
        checkIdentity();
        rings.refresh();
        if (rings.hasMoreAfter(cursor) || rings.droppedAfter(cursor) > 0) {
            rings.checkWriter();
        }
        // The queue comes after the question: all that a dead writer stored is then read before its ring.
        return take(journal::nextOrEnd) || take(() -> rings.next(cursor));
    }

    private void checkIdentity() {
        String found = folder.id();
        if (traceId == null) {
            folder.checkVersion();
            traceId = found;
        } else if (found != null && !found.equals(traceId)) {
            throw new DamagedDataException("it was deleted and started afresh while it was being read");
        }
    }

    // The queue repeats what was already read from the ring; ordinals tell what is new.
    private boolean take(Supplier<@Nullable BytesIn> blocks) {
        for (BytesIn block = blocks.get(); block != null; block = blocks.get()) {
            Batch.Header header = Batch.Header.read(block);
            long alreadyRead = cursor.ordinal() - header.firstOrdinal();
            if (alreadyRead == header.count()) {
                cursor = cursor.at(header.ring());
            } else if (alreadyRead < header.count()) {
                Batch batch = decoder.decode(header, block);
                records = alreadyRead < 0 ? afterJump(batch, header) : batch.records();
                nextRecord = (int) Math.max(0, alreadyRead);
                cursor = batch.end();
                if (nextRecord < records.size()) {
                    return true;
                }
            }
        }
        return false;
    }

    private List<TraceRecord> afterJump(Batch batch, Batch.Header header) {
        if (batch.records().isEmpty()) {
            return batch.records();
        }
        long time = batch.records().get(0).time();
        boolean newRun = batch.records().get(0) instanceof TraceRecord.Start;
        Sight sight = newRun ? null : new CoverageFile(folder, header.ring().id()).before(header.firstOrdinal());
        passedCoverage = sight == null ? null : new TraceRecord.Coverage(time, sight);
        passedTiming = newRun || batch.timebase().equals(Timebase.NONE)
                ? null
                : new TraceRecord.Timing(time, batch.timebase());
        long missing = header.firstIndex() - Math.max(cursor.index(), wantedIndex);
        if (missing <= 0 && seeking) {
            return batch.records();
        }
        seeking = false;
        Stream<TraceRecord> gap = Stream.of(new TraceRecord.Gap(time, Math.max(0, missing), TraceRecord.Gap.EXPIRED));
        return Stream.concat(Stream.concat(gap, restated(time)), batch.records().stream())
                .toList();
    }

    private InputException damaged(DamagedDataException cause) {
        return new InputException("cannot read the trace in " + folder.path() + ": " + cause.getMessage());
    }

    @Override
    public void close() {
        journal.close();
    }
}
