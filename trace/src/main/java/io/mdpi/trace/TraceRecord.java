package io.mdpi.trace;

/** An entry, or housekeeping that takes no index. Times are nanoseconds since 1970 and never decrease in a trace. */
public sealed interface TraceRecord
        permits Entry, TraceRecord.Start, TraceRecord.Stop, TraceRecord.Heartbeat, TraceRecord.Gap {
    long time();

    /** A run of the service, or an import, begins; its times come from this source. */
    record Start(long time, long timeSource) implements TraceRecord {}

    /** The run shuts down in good order, or the imported recording ends. */
    record Stop(long time) implements TraceRecord {}

    /** No later entry has an earlier time. */
    record Heartbeat(long time) implements TraceRecord {}

    /**
     * Something was lost between the record before this one and this time.
     *
     * @param count how many entries, or 0 when that is unknown
     */
    record Gap(long time, long count, String cause) implements TraceRecord {
        static final String EXPIRED = "expired or deleted";

        /** How many indexes the trace skips here: lost entries had some only if they were once stored. */
        public long skippedIndexes() {
            return cause.equals(EXPIRED) ? count : 0;
        }
    }
}
