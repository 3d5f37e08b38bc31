package io.mdpi.cli.output;

import io.mdpi.text.Printable;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.Times;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A trace's records as {@code dump} prints them. {@code import} reads the JSON back. */
public final class RecordForms {

    private RecordForms() {}

    /** With {@code withSender}, an entry also names the method that sent it. */
    public static String json(String location, TraceRecord record, boolean withSender) {
        JsonLine line = new JsonLine().text("location", location);
        if (!(record instanceof Entry entry)) {
            line.text("record", kindOf(record)).time("time", record.time());
            if (record instanceof TraceRecord.Gap gap) {
                line.number("count", gap.count()).text("cause", gap.cause());
            } else if (record instanceof TraceRecord.Start start) {
                line.text("source", Long.toHexString(start.timeSource()));
            } else if (record instanceof TraceRecord.Coverage coverage) {
                line.array("recorded", coverage.sight().recorded().stream().map(Printable::quoted))
                        .object("missing", texts(coverage.sight().missing()))
                        .object("blind", texts(coverage.sight().blind()));
            } else if (record instanceof TraceRecord.Timing timing) {
                Timebase base = timing.timebase();
                line.number("origin", base.origin())
                        .number("lead", base.lead())
                        .number("moved", base.moved())
                        .number("jumps", base.jumps())
                        .number("breaks", base.breaks());
            }
            return line.toString();
        }
        JsonLine fields = new JsonLine();
        List<String> unreadable = new ArrayList<>();
        for (int i = 0; i < entry.values().size(); i++) {
            String name = entry.shape().fields().get(i);
            boolean lost = entry.values().get(i).kind() == Value.Kind.UNREADABLE;
            fields.json(name, lost ? "null" : literal(entry.values().get(i)));
            if (lost) {
                unreadable.add(Printable.quoted(name));
            }
        }
        JsonLine clock = new JsonLine();
        entry.clock().counts().forEach(clock::number);
        line.number("index", entry.index())
                .time("time", entry.time())
                .text("channel", entry.channel())
                .object("fields", fields)
                .object("clock", clock);
        if (!unreadable.isEmpty()) {
            line.array("unreadable", unreadable.stream());
        }
        return (withSender && !entry.shape().sender().isEmpty()
                        ? line.text("sender", entry.shape().sender())
                        : line)
                .toString();
    }

    private static JsonLine texts(Map<String, String> pairs) {
        JsonLine object = new JsonLine();
        pairs.forEach(object::text);
        return object;
    }

    public static String text(String location, TraceRecord record) {
        String start = Times.format(record.time()) + "  " + Printable.of(location);
        if (record instanceof Entry entry) {
            return start + " #" + entry.index() + "  " + call(entry);
        } else if (record instanceof TraceRecord.Gap gap) {
            return start + "  -- gap: " + describe(gap);
        } else if (record instanceof TraceRecord.Coverage coverage) {
            Sight sight = coverage.sight();
            return start
                    + Printable.of("  -- coverage: records " + sight.recorded()
                            + (sight.missing().isEmpty()
                                    ? ""
                                    : ", lacks the code of " + sight.missing().keySet())
                            + (sight.blind().isEmpty()
                                    ? ""
                                    : ", may miss " + sight.blind().keySet()));
        }
        return start + "  -- " + kindOf(record);
    }

    /** Such as {@code send(patient: "p1")}. */
    public static String call(Entry entry) {
        return IntStream.range(0, entry.values().size())
                .mapToObj(i -> Printable.of(entry.shape().fields().get(i)) + ": "
                        + literal(entry.values().get(i)))
                .collect(Collectors.joining(", ", Printable.of(entry.channel()) + "(", ")"));
    }

    public static String describe(TraceRecord.Gap gap) {
        return gap.isClockStep()
                ? Printable.of(gap.cause())
                : (gap.count() == 0 ? "an unknown number of" : gap.count()) + " entries lost ("
                        + Printable.of(gap.cause()) + ")";
    }

    private static String literal(Value value) {
        return value.kind() == Value.Kind.TEXT ? Printable.quoted(value.text()) : Printable.of(value.text());
    }

    private static String kindOf(TraceRecord record) {
        return record.getClass().getSimpleName().toLowerCase(Locale.ROOT);
    }
}
