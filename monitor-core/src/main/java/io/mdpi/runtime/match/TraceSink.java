package io.mdpi.runtime.match;

import io.mdpi.trace.Entry;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceRecord;
import java.util.List;

/** Takes a trace's records in order: a site's own feed, or the subscription of another site. */
public interface TraceSink {
    TraceSink DEAF = new TraceSink() {
        @Override
        public void entry(Entry entry) {}

        @Override
        public void progress(long time, long timeSource, Timebase timebase) {}

        @Override
        public void gap(long nextIndex, long skippedIndexes, String cause) {}

        @Override
        public void trace(long id, boolean hadEarlier) {}

        @Override
        public void start() {}

        @Override
        public void sight(Sight sight) {}

        @Override
        public void blind(String channel, String why) {}

        @Override
        public void end(boolean complete) {}
    };

    void entry(Entry entry);

    /** The entries before this one, which comes next, were left out as no monitor needs them. Only a site's own feed is told so. */
    default void passOver(Entry next) {}

    /** Whether it would gain from {@link #expect}. */
    default boolean wantsLookAhead() {
        return false;
    }

    /** A hint that these records come next. */
    default void expect(List<TraceRecord> coming) {}

    /** No entry to come is earlier than this. */
    void progress(long time, long timeSource, Timebase timebase);

    /** Entries are missing here, after those with indexes below {@code nextIndex}. */
    void gap(long nextIndex, long skippedIndexes, String cause);

    /** What follows is of the trace with this id. If there was another before, indexes and times start over. */
    void trace(long id, boolean hadEarlier);

    /** The next record comes after so many entries, and has this time and this position in its trace, or -1 if that tells nothing. */
    default void at(long nextIndex, long time, long position) {}

    /** A new run begins. It sees everything, unless it says otherwise. */
    void start();

    /** What the run sees from now on. */
    void sight(Sight sight);

    /** From now on sends on this channel may be missing too. */
    void blind(String channel, String why);

    /** Nothing more will be read. A complete trace lacks nothing that its location sent. */
    void end(boolean complete);

    /** The tailer has nothing more for the moment. */
    default void pause() {}
}
