package io.mdpi.runtime.transport;

import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.discovery.Directory;
import io.mdpi.runtime.match.TraceSink;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.VectorClock;
import org.jspecify.annotations.Nullable;

/** The trace of a site's own location, which need not exist yet. It is the only one that the site opens. */
public final class OwnTrace implements AutoCloseable {
    private final String location;
    private final TraceStore store;
    private final Directory directory;
    private @Nullable TraceCursor counter;
    private long firstIndex;
    private long skippedTrace = VectorClock.UNKNOWN_TRACE;
    private long firstId = VectorClock.UNKNOWN_TRACE;

    public OwnTrace(String location, TraceStore store, Directory directory) {
        this.location = location;
        this.store = store;
        this.directory = directory;
    }

    String location() {
        return location;
    }

    boolean exists() {
        return directory.contains(location);
    }

    boolean isListed() {
        return store.locations().contains(location);
    }

    boolean canExist() {
        return !directory.isClosed() || exists();
    }

    boolean isBeingWritten() {
        return store.isBeingWritten(location);
    }

    public TraceCursor open() {
        return store.open(location);
    }

    /** What the location has sent by now, stored or not. Counting less would let older entries pass for new. */
    public long sentCount() {
        TraceCursor cursor = counter();
        return cursor == null ? 0 : cursor.sentCount();
    }

    public long roughCount() {
        TraceCursor cursor = counter();
        return cursor == null ? 0 : cursor.roughCount();
    }

    private @Nullable TraceCursor counter() {
        if (counter == null && (exists() || isListed())) {
            counter = open();
        }
        return counter;
    }

    /** Where reading begins: above 0 if the past is skipped. */
    public long firstIndex() {
        return firstIndex;
    }

    public void beginAt(long index) {
        firstIndex = index;
        skippedTrace = index > 0 && counter != null ? counter.trace() : VectorClock.UNKNOWN_TRACE;
    }

    /** The past that was to be skipped may be that of a trace which has been deleted since. */
    void noteOpened(long id) {
        if (VectorClock.areDifferent(skippedTrace, id)) {
            noteFirst(skippedTrace);
            firstIndex = 0;
        }
    }

    /** Whether some reader here, even before a restart, has met another trace than the one with this id. */
    boolean hadOtherThan(long id) {
        noteFirst(id);
        return VectorClock.areDifferent(firstId, id);
    }

    public void noteFirst(long id) {
        firstId = firstId == VectorClock.UNKNOWN_TRACE ? id : firstId;
    }

    public void save(BytesOut out) {
        out.varint(firstIndex).signed(firstId);
    }

    public void restore(BytesIn in, int version) {
        firstIndex = in.varint();
        firstId = version < 3 ? VectorClock.UNKNOWN_TRACE : in.signed();
    }

    /** The trace was deleted, and its indexes start over. */
    public void beginAgain() {
        firstIndex = 0;
        close();
    }

    /** Tells a sink what it means that the location never had a trace, in recordings that end at this time. */
    void endWithoutTrace(TraceSink sink, long recordingEnd) {
        if (directory.isAllImported()) {
            // A file that has no line of a location says that it sent nothing.
            sink.progress(recordingEnd, directory.importSource(), Timebase.NONE);
            sink.end(true);
        } else {
            sink.gap(0, 0, "it has no trace here");
            sink.end(false);
        }
    }

    @Override
    public void close() {
        if (counter != null) {
            counter.close();
            counter = null;
        }
    }
}
