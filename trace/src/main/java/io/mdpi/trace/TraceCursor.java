package io.mdpi.trace;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads one location's records in order. Entries that are no longer there show as a {@link TraceRecord.Gap}. */
public interface TraceCursor extends AutoCloseable {
    /** For following a live trace: the next record, or null when there is none yet. It never waits. */
    @Nullable
    TraceRecord poll();

    /** For reading a recording: the next record, or null after everything that has been sent so far. */
    @Nullable
    TraceRecord next();

    /** Some of the records that come next, as far as knowing them costs nothing. They are still to be read. */
    default List<TraceRecord> atHand() {
        return List.of();
    }

    /**
     * Leaves out the entries that a filter does not {@link EntryRun#keep keep}, without decoding them. Some come all the same: those
     * with an unreadable field, and the first and the last of each run, so that a reader knows how far the trace has got. The filter
     * gets each entry once, in order, and up to a batch before its turn.
     *
     * <p>It is for a cursor that reads from the beginning, and returns false if this one cannot leave entries out.
     */
    default boolean keepOnly(Consumer<EntryRun> filter) {
        return false;
    }

    /** About as many as {@link #sentCount}, where that takes longer to tell. */
    default long roughCount() {
        return sentCount();
    }

    /** Goes to just after the entry before this index, so the housekeeping that leads up to the index comes first. */
    void seek(long index);

    /**
     * Identifies the trace of the record that was read last, as {@link VectorClock#ownTrace} does. It changes at a {@link
     * TraceRecord.Gap#isRecreation recreation}.
     */
    default long trace() {
        return VectorClock.UNKNOWN_TRACE;
    }

    /**
     * How many stored records of any kind come before the next one, for a {@link Bookmark}. It is -1 if it cannot tell, as
     * between a {@link #seek} and the next record; to resume there is to seek again.
     */
    default long position() {
        return -1;
    }

    /**
     * Goes on where an earlier cursor stood, at a cost that does not depend on the trace's length. No record is left out.
     * What has expired since shows as a gap, as it would have to that cursor, and so does a trace that was begun again.
     * The timing and the coverage that hold there are stated again first.
     */
    default void resume(Bookmark bookmark) {
        throw new UnsupportedOperationException("this cursor has no positions");
    }

    /**
     * Where a cursor stood.
     *
     * @param nextIndex the index after the entries that it had given or skipped
     * @param time of the record that it gave last
     */
    record Bookmark(long trace, long position, long nextIndex, long time) {}

    /**
     * The index that the next entry will get, counting sends that the writer has not stored yet. Around a restart
     * after a crash it may be too high, but it is never too low.
     */
    long sentCount();

    @Override
    void close();
}
