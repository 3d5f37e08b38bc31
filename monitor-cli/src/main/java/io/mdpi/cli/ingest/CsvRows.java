package io.mdpi.cli.ingest;

import static java.util.Objects.requireNonNull;

import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads a table: by a mapping, by a header that names a {@code channel} column, or as {@code channel,value,value}. */
final class CsvRows implements Row.Reader {
    private static final int MAX_KNOWN_CHANNELS = 10_000;
    private static final int MAX_REMEMBERED_SHAPES = 100;

    private final Lines lines;
    private final RowContext context;
    private final CsvHeader header;
    private final CsvCells records;
    private final List<String> beginning;
    private final List<String> arguments = new ArrayList<>();
    private final Set<String> soundChannels = new HashSet<>();
    private final Map<String, Shape> lastShapes = new HashMap<>();
    private final boolean isMapped;
    private final boolean[] isOwn;
    private final int channelAt;
    private final int locationAt;
    private final int indexAt;
    private final int timeAt;
    private final int clockAt;
    private final int dateAt;

    CsvRows(Lines lines, RowContext context) {
        this.lines = lines;
        this.context = context;
        beginning = lines.beginning();
        isMapped = context.mapping().isGiven();
        header = isMapped
                ? CsvHeader.findMapped(lines, context.mapping().neededKeys())
                : CsvHeader.find(lines, context.notes());
        List<String> columns = header.columns();
        if (columns.isEmpty() && context.location() == null) {
            throw lines.error(
                    1,
                    beginning.stream()
                                    .limit(5)
                                    .anyMatch(line -> LogSigns.isNoChannel(line.split("[,;\t|]", 2)[0], true))
                            ? noTable()
                            : "expected JSON Lines, or CSV with a \"channel\" column; for CSV without a header, give --location");
        }
        for (int i = 0; i < header.skipped(); i++) {
            String line = requireNonNull(lines.next());
            if (i < header.skipped() - 1 && line.codePoints().anyMatch(Character::isLetterOrDigit)) {
                context.notes()
                        .accept("line " + lines.number() + " is above the header, and is skipped: "
                                + Printable.excerpt(line));
            }
        }
        records = new CsvCells(lines, header.separator());
        isOwn = new boolean[columns.size()];
        for (int i = 0; i < isOwn.length; i++) {
            isOwn[i] = CsvHeader.OWN_COLUMNS.contains(columns.get(i));
        }
        channelAt = columns.indexOf("channel");
        locationAt = columns.indexOf("location");
        indexAt = columns.indexOf("index");
        timeAt = columns.indexOf("time");
        clockAt = columns.indexOf("clock");
        dateAt = columns.indexOf("date");
    }

    private String noTable() {
        return "this is no table: the line does not begin with a channel's name. " + LogSigns.advice(beginning);
    }

    @Override
    public boolean hasCells() {
        return true;
    }

    @Override
    public @Nullable Row next() {
        for (List<String> cells = records.next(context::fault); cells != null; cells = records.next(context::fault)) {
            // A spreadsheet pads short rows with empty cells.
            int end = cells.size();
            while (end > 0 && cells.get(end - 1).isEmpty()) {
                end--;
            }
            try {
                if (end > 0) {
                    return header.columns().isEmpty()
                            ? headerless(cells, end)
                            : isMapped ? mapped(cells, end) : named(cells, end);
                }
            } catch (InputException e) {
                context.fault(lines.error(records.line(), String.valueOf(e.getMessage())));
            }
        }
        return null;
    }

    private Row headerless(List<String> cells, int end) {
        String channel = cells.get(0);
        if (!soundChannels.contains(channel)) {
            if (LogSigns.isNoChannel(channel, end == 1)) {
                throw new InputException(noTable());
            } else if (soundChannels.size() < MAX_KNOWN_CHANNELS) {
                soundChannels.add(channel);
            }
        }
        while (arguments.size() < end - 1) {
            arguments.add("arg" + arguments.size());
        }
        List<Value> values = new ArrayList<>(end - 1);
        for (int i = 1; i < end; i++) {
            values.add(Cells.value(cells.get(i)));
        }
        Shape shape = shapeOf(channel, arguments.subList(0, end - 1));
        return Row.entry(
                records.line(), context.locationOr(null), Row.NONE, Row.NONE, shape, values, VectorClock.EMPTY);
    }

    // An empty cell is no field, so that one table can hold channels with different fields.
    private Row named(List<String> cells, int end) {
        String time = cell(cells, timeAt);
        String date = cell(cells, dateAt);
        boolean joined = date != null && time != null && Cells.isTimeOfDay(time);
        List<String> names = new ArrayList<>(end);
        List<Value> values = new ArrayList<>(end);
        for (int i = 0; i < end; i++) {
            String cell = cells.get(i);
            if (!cell.isEmpty()) {
                String column = columnOf(i, cell);
                if (!isOwn[i] && !(joined && i == dateAt)) {
                    names.add(column);
                    values.add(Cells.value(cell));
                }
            }
        }
        String channel = cell(cells, channelAt);
        if (channel == null) {
            throw noChannel();
        } else if ("channel".equalsIgnoreCase(channel)) {
            throw headerAgain();
        }
        String index = cell(cells, indexAt);
        String clock = cell(cells, clockAt);
        return Row.entry(
                records.line(),
                context.locationOr(cell(cells, locationAt)),
                index == null ? Row.NONE : Row.count("the index", index),
                time == null ? Row.NONE : context.times().parse(joined ? date + " " + time : time),
                shapeOf(channel, names),
                values,
                clock == null ? VectorClock.EMPTY : JsonRows.clock(clock));
    }

    // Rows that share an object are told alike at once, wherever they go.
    private Shape shapeOf(String channel, List<String> fields) {
        Shape shape = lastShapes.get(channel);
        if (shape == null || !shape.fields().equals(fields)) {
            shape = new Shape(channel, fields, "");
            if (lastShapes.size() == MAX_REMEMBERED_SHAPES) {
                lastShapes.clear();
            }
            lastShapes.put(channel, shape);
        }
        return shape;
    }

    private Row mapped(List<String> cells, int end) {
        Map<String, Value> keys = new LinkedHashMap<>();
        boolean isHeader = true;
        for (int i = 0; i < end; i++) {
            if (!cells.get(i).isEmpty()) {
                String column = columnOf(i, cells.get(i));
                isHeader &= column.equalsIgnoreCase(cells.get(i));
                keys.put(column, Cells.value(cells.get(i)));
            }
        }
        if (isHeader) {
            throw headerAgain();
        }
        Row row = context.mapping().row(records.line(), keys, context.mapping().channel(), context);
        if (row == null) {
            throw noChannel();
        }
        return row;
    }

    private String columnOf(int position, String cell) {
        String column = position < isOwn.length ? header.columns().get(position) : "";
        if (column.isEmpty()) {
            throw new InputException("cell " + (position + 1) + ", " + Printable.excerpt(cell)
                    + ", has no name in the header; put quotes round a value that holds a separator");
        }
        return column;
    }

    private static @Nullable String cell(List<String> cells, int position) {
        return position < 0 || position >= cells.size() || cells.get(position).isEmpty() ? null : cells.get(position);
    }

    private static InputException noChannel() {
        return new InputException("this row has no channel; if it is a total or a note, remove it");
    }

    private static InputException headerAgain() {
        return new InputException("the header stands here again; remove it, or import the parts separately");
    }
}
