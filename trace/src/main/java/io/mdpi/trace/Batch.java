package io.mdpi.trace;

import static java.util.Objects.requireNonNull;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Records that are stored as one block of the queue. A batch stands alone, so that reading can start at any one.
 *
 * @param timebase the one before the first record
 * @param end the place after the last record
 */
record Batch(List<@Nullable TraceRecord> records, Timebase timebase, Cursor end) {
    static final int VERSION = 3;

    static final int ENTRY = 1;
    static final int START = 2;
    static final int STOP = 3;
    static final int HEARTBEAT = 4;
    static final int GAP = 5;

    /** Applies to the entries that follow, and is not counted as a record. */
    static final int CLOCK = 6;

    static final int COVERAGE = 7;
    static final int TIMING = 8;

    /** The first and the last record are never left out. */
    TraceRecord record(int number) {
        return requireNonNull(records.get(number));
    }

    /** The start of a batch, which tells whether the rest is worth decoding. */
    record Header(int version, long firstOrdinal, long firstIndex, int count, Cursor.RingMark ring, Totals totals) {
        long endOrdinal() {
            return firstOrdinal + count;
        }

        boolean hasTotals() {
            return version >= 3;
        }

        void write(BytesOut out) {
            out.u8(version).varint(firstOrdinal).varint(firstIndex).varint(count);
            out.varint(ring.id()).varint(ring.position()).varint(ring.dropped());
            totals.write(out);
        }

        static Header read(BytesIn in) {
            int version = in.u8();
            DamagedDataException.requireVersion("trace", version, VERSION);
            return new Header(
                    version,
                    in.varint(),
                    in.varint(),
                    in.count(),
                    new Cursor.RingMark(in.varint(), in.varint(), in.varint()),
                    version < 3 ? Totals.NONE : Totals.read(in));
        }
    }
}
