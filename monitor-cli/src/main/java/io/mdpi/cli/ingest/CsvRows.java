package io.mdpi.cli.ingest;

import static java.util.Objects.requireNonNull;

import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a table: with a header that names a {@code channel} column, or headerless as {@code channel,value,value}. */
final class CsvRows implements Row.Reader {
    private static final Pattern NUMBER = Pattern.compile("-?(0|[1-9]\\d*+)(\\.\\d++)?([eE][+-]?\\d++)?");
    private static final Pattern LOCAL_NUMBER = Pattern.compile("-?\\d++([.,' \\x{A0}\\x{202F}]\\d++){1,8}");

    private final Lines lines;
    private final RowContext context;
    private final CsvHeader header;

    CsvRows(Lines lines, RowContext context) {
        this.lines = lines;
        this.context = context;
        header = CsvHeader.find(lines, context.notes());
        if (header.columns().isEmpty() && context.location() == null) {
            throw lines.error(
                    1,
                    "expected JSON Lines, or CSV with a \"channel\" column; for CSV without a header, give --location");
        }
        for (int i = 0; i < header.skipped(); i++) {
            String line = requireNonNull(lines.next());
            if (i < header.skipped() - 1 && line.codePoints().anyMatch(Character::isLetterOrDigit)) {
                context.notes()
                        .accept("line " + lines.number() + " is above the header, and is skipped: "
                                + Printable.excerpt(line));
            }
        }
    }

    @Override
    public @Nullable Row next() {
        for (String line = lines.nextNonBlank(); line != null; line = lines.nextNonBlank()) {
            long start = lines.number();
            CsvCells record = new CsvCells(header.separator());
            List<String> cells = at(start, record, line);
            while (cells == null) {
                String more = lines.next();
                if (more == null) {
                    throw lines.error(start, "a quote is never closed");
                }
                cells = at(start, record, more);
            }
            try {
                if (!cells.stream().allMatch(String::isEmpty)) {
                    return header.columns().isEmpty() ? headerless(start, cells) : named(start, cells);
                }
            } catch (InputException e) {
                throw lines.error(start, String.valueOf(e.getMessage()));
            }
        }
        return null;
    }

    private @Nullable List<String> at(long start, CsvCells record, String line) {
        try {
            return record.add(line);
        } catch (InputException e) {
            throw lines.error(start, String.valueOf(e.getMessage()));
        }
    }

    private Row headerless(long line, List<String> cells) {
        // A spreadsheet pads short rows with empty cells.
        int end = cells.size();
        while (cells.get(end - 1).isEmpty()) {
            end--;
        }
        List<String> names =
                IntStream.range(1, end).mapToObj(i -> "arg" + (i - 1)).toList();
        List<Value> values = IntStream.range(1, end)
                .mapToObj(i -> value(names.get(i - 1), cells.get(i)))
                .toList();
        return Row.entry(
                line,
                context.locationOr(null),
                Row.NONE,
                Row.NONE,
                new Shape(cells.get(0), names, ""),
                values,
                VectorClock.EMPTY);
    }

    // An empty cell is no field, so that one table can hold channels with different fields.
    private Row named(long line, List<String> cells) {
        Map<String, String> own = new HashMap<>();
        List<String> names = new ArrayList<>();
        List<Value> values = new ArrayList<>();
        for (int i = 0; i < cells.size(); i++) {
            String column = i < header.columns().size() ? header.columns().get(i) : "";
            String cell = cells.get(i);
            if (cell.isEmpty()) {
                continue;
            }
            if (column.isEmpty()) {
                throw new InputException("cell " + (i + 1) + ", " + Printable.excerpt(cell)
                        + ", has no name in the header; put quotes round a value that holds a separator");
            } else if (CsvHeader.OWN_COLUMNS.contains(column)) {
                own.put(column, cell);
            } else {
                names.add(column);
                values.add(value(column, cell));
            }
        }
        int date = names.indexOf("date");
        if (date >= 0 && own.getOrDefault("time", "").matches("\\d\\d?:\\d\\d.*")) {
            names.remove(date);
            own.put("time", values.remove(date).text() + " " + own.get("time"));
        }
        if (!own.containsKey("channel")) {
            throw new InputException("this row has no channel; if it is a total or a note, remove it");
        } else if ("channel".equalsIgnoreCase(own.get("channel"))) {
            throw new InputException("the header stands here again; remove it, or import the parts separately");
        }
        return Row.entry(
                line,
                context.locationOr(own.get("location")),
                own.containsKey("index") ? Row.count("the index", own.get("index")) : Row.NONE,
                own.containsKey("time") ? context.times().parse(own.get("time")) : Row.NONE,
                new Shape(own.getOrDefault("channel", ""), names, ""),
                List.copyOf(values),
                own.containsKey("clock") ? JsonRows.clock(own.get("clock")) : VectorClock.EMPTY);
    }

    private Value value(String column, String cell) {
        if (NUMBER.matcher(cell).matches()) {
            return Value.number(cell);
        } else if (cell.equalsIgnoreCase("true") || cell.equalsIgnoreCase("false")) {
            return cell.equalsIgnoreCase("true") ? Value.TRUE : Value.FALSE;
        } else if (cell.contains(",") && LOCAL_NUMBER.matcher(cell).matches()) {
            context.notes()
                    .accept(
                            "warning: " + Printable.excerpt(column)
                                    + " has numbers with a comma, which stay text: < and > hold only for numbers such as 1234.5");
        }
        return Value.text(cell);
    }
}
