package io.mdpi.trace;

import java.util.List;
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

    /** Goes to the entry with this index, or to where it will be. */
    void seek(long index);

    /**
     * The index that the next entry will get, counting sends that the writer has not stored yet. Around a restart
     * after a crash it may be too high, but it is never too low.
     */
    long sentCount();

    @Override
    void close();
}
