package io.mdpi.runtime;

import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceRecord;
import java.util.List;

/** Takes a trace's records in order: a site's own feed, or the subscription of another site. */
interface TraceSink {
    TraceSink DEAF = new TraceSink() {
        @Override
        public void entry(Entry entry) {}

        @Override
        public void progress(long time, long timeSource) {}

        @Override
        public void gap(long nextIndex, long skippedIndexes) {}

        @Override
        public void blind(String channel) {}

        @Override
        public void end(boolean complete) {}
    };

    void entry(Entry entry);

    /** A hint that these records come next. */
    default void expect(List<TraceRecord> coming) {}

    /** No entry to come is earlier than this. */
    void progress(long time, long timeSource);

    /** Entries are missing here, after those with indexes below {@code nextIndex}. */
    void gap(long nextIndex, long skippedIndexes);

    /** From now on sends on this channel may be missing; with an empty one, a new run has no such channels. */
    void blind(String channel);

    /** Nothing more will be read. A complete trace lacks nothing that its location sent. */
    void end(boolean complete);

    /** The tailer has nothing more for the moment. */
    default void pause() {}
}
