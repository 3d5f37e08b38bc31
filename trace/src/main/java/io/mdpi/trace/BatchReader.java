package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.JournalReader;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads the batches of one trace: its queue, and then the sends that still wait in its rings.
 *
 * <p>Files are found by name, and another trace may have taken this one's place in the folder. So nothing from a newly
 * opened file is used until {@code trace.info}, read after the file was opened, still names this trace.
 */
final class BatchReader implements AutoCloseable {
    static final long FOLDER_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private static final long QUIET_FOLDER_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long WRITER_WAIT_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final TraceFolder folder;
    private final long trace;
    private final JournalReader journal;
    private final BatchDecoder decoder;
    private final RingTail rings;
    private Cursor cursor = Cursor.START;

    /** Holds for the batches up to the one at which the journal must be put; null once it is there. */
    private @Nullable Predicate<Batch.Header> wanted = header -> false;

    private @Nullable Consumer<EntryRun> filter;
    private long movesChecked;
    private long reopenedAt = -1;
    private long folderCheckedAt;
    private boolean checkAtOnce = true;
    private boolean replaced;
    private boolean ended;
    private TraceRecord.@Nullable Gap lossAtEnd;

    /**
     * A batch with records that are new.
     *
     * @param firstNew how many of its records were read before
     * @param jump null if it follows on from the batch before
     */
    record Found(
            Batch.Header header,
            Batch batch,
            int firstNew,
            @Nullable Jump jump) {}

    /**
     * The records before a batch were not read.
     *
     * @param fromIndex the index after the entries that were
     * @param sight what the batch's run could see as the batch began, if it has said so
     */
    record Jump(long fromIndex, @Nullable Sight sight) {}

    BatchReader(TraceFolder folder, long trace) {
        this.folder = folder;
        this.trace = trace;
        journal = new JournalReader(folder.path());
        decoder = new BatchDecoder(folder.location(), trace);
        rings = new RingTail(folder);
    }

    /** It is asked once about each entry that is new. */
    void setFilter(@Nullable Consumer<EntryRun> wantedEntries) {
        filter = wantedEntries;
    }

    long trace() {
        return trace;
    }

    /** Whether the folder was last seen to hold another trace. */
    boolean isReplaced() {
        return replaced;
    }

    /** Starts again at the last batch that is {@code notPast} the wanted place, or at the first when none is. */
    void seek(Predicate<Batch.Header> notPast) {
        wanted = notPast;
        cursor = Cursor.START;
        checkAtOnce = true;
        ended = false;
    }

    /** The next batch or null. With {@code toTheEnd}, it waits for the writer to store what has been sent. */
    @Nullable
    Found next(boolean toTheEnd) {
        try {
            return load(toTheEnd);
        } catch (RuntimeException | InternalError e) {
            // Files that vanish in mid-read fail in many ways, and none of them is damage.
            if (!isInFolder()) {
                leaveJournal();
                return null;
            } else if (e instanceof DamagedDataException damage) {
                throw folder.unreadable(damage);
            } else if (e instanceof InternalError) {
                throw folder.unreadable(DamagedDataException.cutShort());
            }
            throw e;
        }
    }

    /** After {@link #next} has come to the end: what is missing there, once. */
    TraceRecord.@Nullable Gap takeLossAtEnd() {
        TraceRecord.Gap loss = lossAtEnd;
        lossAtEnd = null;
        return loss;
    }

    private @Nullable Found load(boolean toTheEnd) {
        Found found = wanted == null ? fromOpenFiles() : null;
        if (found != null) {
            return found;
        } else if (!toTheEnd) {
            return isFolderCheckDue() && checkFolder() ? fromFolder() : null;
        }
        long started = System.nanoTime();
        while (checkFolder()) {
            found = fromFolder();
            if (found != null || ended || wanted != null) {
                return found;
            } else if (!rings.hasMoreAfter(cursor)) {
                return atEnd();
            } else if (rings.isWriterGone()) {
                return rings.isOutOfStep(cursor) ? endWith(0, "the queue's files are older than its ring") : null;
            } else if (System.nanoTime() - started > WRITER_WAIT_NANOS) {
                return endWith(0, "the service has sent more, but has not stored it");
            }
            LockSupport.parkNanos(PAUSE_NANOS);
        }
        return null;
    }

    private @Nullable Found atEnd() {
        long dropped = rings.droppedAfter(cursor);
        if (dropped > 0) {
            return endWith(dropped, RingDrain.COULD_NOT_WRITE);
        } else if (cursor.ordinal() >= folder.sealedRecords()) {
            return null;
        }
        // The queue once more, since its writer may have finished just now.
        Found found = fromQueue(true);
        return found != null || !isInFolder() ? found : endWith(0, "the queue's last files are missing");
    }

    private @Nullable Found endWith(long count, String cause) {
        ended = true;
        lossAtEnd = new TraceRecord.Gap(cursor.time(), count, cause);
        return null;
    }

    // While the ring says that nothing is missing, only a restart of the service can show in the folder.
    private boolean isFolderCheckDue() {
        long waited = System.nanoTime() - folderCheckedAt;
        return checkAtOnce
                || (waited >= FOLDER_CHECK_NANOS
                        && (waited >= QUIET_FOLDER_CHECK_NANOS || cursor.ordinal() == 0 || rings.hasMoreAfter(cursor)));
    }

    /** Looks for new rings and puts the journal in its place. False if the folder does not hold this trace now. */
    private boolean checkFolder() {
        folderCheckedAt = System.nanoTime();
        checkAtOnce = false;
        if (!rings.refreshIf(this::isInFolder)) {
            // A journal that has failed to find a file meanwhile may have lost its place.
            if (journal.moves() != movesChecked) {
                leaveJournal();
            }
            return false;
        }
        Predicate<Batch.Header> notPast = wanted;
        if (notPast != null) {
            folder.checkVersion();
            journal.seek(block -> notPast.test(Batch.Header.read(block)));
            wanted = null;
        }
        if (rings.hasMoreAfter(cursor) || rings.droppedAfter(cursor) > 0) {
            rings.checkWriter();
        }
        return true;
    }

    private boolean isInFolder() {
        long found = folder.trace();
        replaced = VectorClock.areDifferent(found, trace);
        return found == trace;
    }

    /** Lets go of files that may be another trace's. If this one comes back, reading goes on at the cursor. */
    private void leaveJournal() {
        journal.close();
        if (wanted == null) {
            Cursor reached = cursor;
            wanted = header -> header.firstOrdinal() <= reached.ordinal()
                    && header.ring().id() <= reached.ring().id();
        }
    }

    private @Nullable Found fromOpenFiles() {
        Found found = fromQueue(false);
        return found != null ? found : fromRings();
    }

    // The queue comes after the question whether the writer lives: all that a dead one stored is read before its ring.
    private @Nullable Found fromFolder() {
        boolean owed = rings.isOutOfStep(cursor);
        Found found = fromQueue(true);
        if (found == null && owed && rings.isOutOfStep(cursor) && reopenedAt != cursor.ordinal()) {
            // The open file may have been deleted, and its name given to a new one.
            reopenedAt = cursor.ordinal();
            leaveJournal();
            found = checkFolder() ? fromQueue(true) : null;
        }
        return found != null ? found : fromRings();
    }

    private @Nullable Found fromQueue(boolean lookForFiles) {
        Found found = null;
        while (found == null) {
            BytesIn block = lookForFiles ? journal.nextOrEnd() : journal.next();
            if (block == null) {
                return null;
            }
            Batch.Header header = Batch.Header.read(block);
            Jump jump = jumpTo(header);
            if ((jump != null || journal.moves() != movesChecked) && !isInFolder()) {
                leaveJournal();
                return null;
            }
            movesChecked = journal.moves();
            found = take(header, block, jump);
        }
        return found;
    }

    private @Nullable Found fromRings() {
        BytesIn block = wanted == null ? rings.next(cursor) : null;
        return block == null ? null : take(Batch.Header.read(block), block, null);
    }

    // A writer whose queue has lost its last files uses their ordinals again, but not their indexes or their ring.
    private @Nullable Jump jumpTo(Batch.Header header) {
        boolean jumps = header.firstOrdinal() > cursor.ordinal()
                || header.firstIndex() > cursor.index()
                || (header.firstOrdinal() < cursor.ordinal()
                        && header.ring().id() > cursor.ring().id());
        return jumps
                ? new Jump(
                        cursor.index(), new CoverageFile(folder, header.ring().id()).before(header.firstOrdinal()))
                : null;
    }

    // The queue repeats what was already read from the ring; ordinals tell what is new.
    private @Nullable Found take(Batch.Header header, BytesIn block, @Nullable Jump jump) {
        long alreadyRead = jump != null ? 0 : cursor.ordinal() - header.firstOrdinal();
        if (alreadyRead == header.count()) {
            cursor = cursor.at(header.ring());
        } else if (alreadyRead < header.count()) {
            Batch batch = decoder.decode(header, block, filter, (int) alreadyRead);
            cursor = batch.end();
            return new Found(header, batch, (int) alreadyRead, jump);
        }
        return null;
    }

    @Override
    public void close() {
        journal.close();
    }
}
