package io.mdpi.cli.ingest;

import io.mdpi.history.EntryCodec;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import io.mdpi.trace.VectorClock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The records of rows as bytes, while they wait to be sorted. Only the codec that wrote them can read them. */
final class RowCodec {
    private static final int ENTRY = 0;
    private static final int START = 1;
    private static final int STOP = 2;
    private static final int HEARTBEAT = 3;
    private static final int GAP = 4;
    private static final int COVERAGE = 5;
    private static final int TIMING = 6;
    /** As most rows are: it has no clocks, and its shape has a number. */
    private static final int PLAIN_ENTRY = 7;

    private static final int MAX_SHAPE_BYTES = 4 << 20;
    private static final int NAME_OVERHEAD_BYTES = 64;
    private static final int UNNUMBERED = -1;

    private final EntryCodec entries = new EntryCodec();
    private final Map<Shape, Integer> numbers = new HashMap<>();
    private final List<Shape> shapes = new ArrayList<>();
    private long shapeBytes;

    void write(BytesOut out, TraceRecord record) {
        if (record instanceof Entry entry) {
            write(out, entry);
        } else if (record instanceof TraceRecord.Start start) {
            out.u8(START).varint(start.time()).varint(start.timeSource());
        } else if (record instanceof TraceRecord.Gap gap) {
            out.u8(GAP).varint(gap.time()).varint(gap.count()).text(gap.cause());
        } else if (record instanceof TraceRecord.Coverage coverage) {
            coverage.sight().write(out.u8(COVERAGE).varint(coverage.time()));
        } else if (record instanceof TraceRecord.Timing timing) {
            timing.timebase().write(out.u8(TIMING).varint(timing.time()));
        } else {
            out.u8(record instanceof TraceRecord.Stop ? STOP : HEARTBEAT).varint(record.time());
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private void write(BytesOut out, Entry entry) {
        boolean isPlain =
                entry.clock() == VectorClock.EMPTY && entry.timebase() == Timebase.NONE && entry.timeSource() == 0;
        int shape = isPlain ? numberOf(entry.shape()) : UNNUMBERED;
        if (shape == UNNUMBERED) {
            EntryCodec.write(out.u8(ENTRY).signed(entry.clock().ownTrace()), entry);
            return;
        }
        out.u8(PLAIN_ENTRY).varint(shape).signed(entry.index()).varint(entry.time());
        for (int i = 0; i < entry.values().size(); i++) {
            ValueCodec.write(out, entry.values().get(i));
        }
    }

    private int numberOf(Shape shape) {
        Integer known = numbers.get(shape);
        if (known != null || shapeBytes > MAX_SHAPE_BYTES) {
            return known != null ? known : UNNUMBERED;
        }
        shapeBytes += 2L * NAME_OVERHEAD_BYTES
                + shape.channel().length()
                + shape.sender().length();
        shape.fields().forEach(field -> shapeBytes += NAME_OVERHEAD_BYTES + field.length());
        numbers.put(shape, shapes.size());
        shapes.add(shape);
        return shapes.size() - 1;
    }

    TraceRecord read(BytesIn in, String location) {
        return switch (in.u8()) {
            case PLAIN_ENTRY -> readPlain(in, location);
            case ENTRY -> entries.read(in, location, in.signed());
            case START -> new TraceRecord.Start(in.varint(), in.varint());
            case STOP -> new TraceRecord.Stop(in.varint());
            case HEARTBEAT -> new TraceRecord.Heartbeat(in.varint());
            case COVERAGE -> new TraceRecord.Coverage(in.varint(), Sight.read(in));
            case TIMING -> new TraceRecord.Timing(in.varint(), Timebase.read(in));
            default -> new TraceRecord.Gap(in.varint(), in.varint(), in.text());
        };
    }

    private Entry readPlain(BytesIn in, String location) {
        Shape shape = shapes.get(in.below(shapes.size()));
        long index = in.signed();
        long time = in.varint();
        List<Value> values = new ArrayList<>(shape.fields().size());
        for (int left = shape.fields().size(); left > 0; left--) {
            values.add(ValueCodec.read(in));
        }
        return new Entry(location, index, time, 0, shape, values, VectorClock.EMPTY);
    }
}
