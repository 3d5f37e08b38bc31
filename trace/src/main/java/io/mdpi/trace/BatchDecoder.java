package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.JournalReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the batches of one location. */
final class BatchDecoder {

    private final String location;
    private final VectorClock noClock;

    private final KnownShapes known = new KnownShapes();
    private RecentClock lastClock = RecentClock.EMPTY;
    private byte @Nullable [] lastClockBytes;
    private final RawEntries raw;

    // As of the record that was decoded last.
    private final List<Shape> shapes = new ArrayList<>();
    private Timebase timebase = Timebase.NONE;
    private int[] fieldCounts = new int[8];
    private RecentClock clock = RecentClock.EMPTY;
    private long timeSource;
    private long time;
    private long index;

    BatchDecoder(String location, long trace) {
        this.location = location.intern();
        raw = new RawEntries(this.location, shapes);
        noClock = VectorClock.EMPTY.inTrace(trace);
    }

    /** The place after the last batch of a queue. */
    static Cursor end(TraceFolder folder, JournalReader journal) {
        BatchDecoder decoder = new BatchDecoder(folder.location(), VectorClock.UNKNOWN_TRACE);
        Cursor end = Cursor.START;
        journal.seek(block -> true);
        for (BytesIn block = journal.nextOrEnd(); block != null; block = journal.nextOrEnd()) {
            end = decoder.decode(Batch.Header.read(block), block).end();
        }
        return end;
    }

    Batch decode(Batch.Header header, BytesIn in) {
        return decode(header, in, null, 0);
    }

    /** In a batch that is decoded with a filter, null stands for each entry that was left out. */
    Batch decode(Batch.Header header, BytesIn in, @Nullable Consumer<EntryRun> filter, int firstFiltered) {
        time = in.varint();
        timeSource = in.varint();
        clock = firstClock(header, in);
        Timebase first = header.version() < 2 ? Timebase.NONE : Timebase.read(in);
        // Entries share one object, so that monitors can compare their timebases by reference.
        timebase = first.equals(timebase) ? timebase : first;
        index = header.firstIndex();
        shapes.clear();
        @Nullable TraceRecord[] records = new TraceRecord[header.count()];
        int whole = filter == null ? records.length : firstFiltered;
        for (int at = 0; at < whole; at++) {
            int tag = nextTag(header, in);
            records[at] = tag == Batch.ENTRY ? entry(in) : housekeeping(tag, in);
        }
        if (filter != null) {
            decodeSome(header, in, filter, records, whole);
        }
        Cursor end = new Cursor(
                header.endOrdinal(), index, time, timeSource, clock, timebase, header.ring(), header.totals());
        return new Batch(Arrays.asList(records), first, end);
    }

    private void decodeSome(
            Batch.Header header, BytesIn in, Consumer<EntryRun> filter, @Nullable TraceRecord[] records, int from) {
        for (int at = from; at < records.length; ) {
            int tag = nextTag(header, in);
            if (tag == Batch.ENTRY) {
                raw.begin(in, records, at, index, timeSource, timebase);
                tag = readRun(header, in, records.length - at);
                at += raw.size();
                index += raw.size();
                filter.accept(raw);
                raw.keepThoseThatAlwaysCome();
            }
            if (at < records.length) {
                records[at++] = housekeeping(tag, in);
            }
        }
    }

    /** Reads up to so many entries, of which the first has begun. If they are fewer, returns the tag of the record after them. */
    @SuppressWarnings("ReferenceEquality")
    private int readRun(Batch.Header header, BytesIn in, int most) {
        RecentClock told = null;
        for (int left = most; ; ) {
            if (told != clock) {
                told = clock;
                raw.setClock(told.clock());
            }
            int shape = shapeNumber(in);
            raw.add(time, shape, fieldCounts[shape]);
            int tag = --left == 0 ? 0 : nextTag(header, in);
            if (tag != Batch.ENTRY) {
                return tag;
            }
        }
    }

    /** Reads up to the next record's own bytes. */
    private int nextTag(Batch.Header header, BytesIn in) {
        int tag = in.u8();
        tag = tag == Batch.CLOCK ? tagAfterClocks(header, in) : tag;
        time += in.varint();
        return tag;
    }

    private int tagAfterClocks(Batch.Header header, BytesIn in) {
        int tag = Batch.CLOCK;
        for (; tag == Batch.CLOCK; tag = in.u8()) {
            // Older versions forgot no location.
            clock = header.version() < 3
                    ? RecentClock.of(clock.clock().merge(VectorClock.read(in)))
                    : clock.withNewsIn(in);
        }
        return tag;
    }

    private Entry entry(BytesIn in) {
        int number = shapeNumber(in);
        Shape shape = shapes.get(number);
        List<Value> values = ValueCodec.readAll(in, fieldCounts[number]);
        return new Entry(location, index++, time, timeSource, shape, values, clock.clock(), timebase);
    }

    private TraceRecord housekeeping(int tag, BytesIn in) {
        return switch (tag) {
            case Batch.START -> {
                timeSource = in.varint();
                yield new TraceRecord.Start(time, timeSource);
            }
            case Batch.STOP -> new TraceRecord.Stop(time);
            case Batch.HEARTBEAT -> new TraceRecord.Heartbeat(time);
            case Batch.GAP -> new TraceRecord.Gap(time, in.varint(), in.text());
            case Batch.COVERAGE -> new TraceRecord.Coverage(time, Sight.read(in));
            case Batch.TIMING -> {
                timebase = Timebase.read(in);
                yield new TraceRecord.Timing(time, timebase);
            }
            default -> throw new DamagedDataException("unknown kind of record " + tag);
        };
    }

    private RecentClock firstClock(Batch.Header header, BytesIn in) {
        if (header.version() < 3) {
            return RecentClock.of(noClock.merge(VectorClock.read(in)));
        }
        byte[] bytes = in.bytes();
        if (!Arrays.equals(bytes, lastClockBytes)) {
            lastClock = RecentClock.decode(bytes, noClock.ownTrace());
            lastClockBytes = bytes;
        }
        return lastClock;
    }

    /** A batch spells each shape out at its first entry. */
    private int shapeNumber(BytesIn in) {
        int number = in.below(shapes.size() + 1);
        if (number == shapes.size()) {
            shapes.add(known.read(in));
            fieldCounts = number < fieldCounts.length ? fieldCounts : Arrays.copyOf(fieldCounts, 2 * number);
            fieldCounts[number] = shapes.get(number).fields().size();
        }
        return number;
    }
}
