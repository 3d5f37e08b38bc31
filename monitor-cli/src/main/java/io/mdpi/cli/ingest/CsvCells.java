package io.mdpi.cli.ingest;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import de.siegmar.fastcsv.reader.RecordType;
import io.mdpi.text.InputException;
import io.mdpi.text.TextFile;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The records of a table, split by FastCSV. Space around a cell is dropped unless it is inside quotes. */
final class CsvCells {
    private final Lines lines;
    private final char separator;
    private Feed feed = new Feed();
    private Iterator<List<String>> records;
    private long start;

    CsvCells(Lines lines, char separator) {
        this.lines = lines;
        this.separator = separator;
        records = parser(separator).build(new Trimmer(), feed).iterator();
    }

    private static CsvReader.CsvReaderBuilder parser(char separator) {
        return CsvReader.builder()
                .fieldSeparator(separator)
                .trimWhitespacesAroundQuotes(true)
                .allowUnclosedQuote(false)
                .skipEmptyLines(false)
                .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                .missingFieldStrategy(FieldMismatchStrategy.IGNORE);
    }

    /** The cells of a line that may not be a record at all; none if it is not. */
    static List<String> tryLine(String line, char separator) {
        try {
            return parser(separator).ofSingleCsvRecord(new Trimmer(), line);
        } catch (CsvParseException e) {
            return List.of();
        }
    }

    /** The next record that is well formed, or null at the end. */
    @Nullable
    List<String> next(Consumer<InputException> faults) {
        while (true) {
            start = lines.number() + 1;
            String line = lines.next();
            if (line == null) {
                return null;
            } else if (line.indexOf('"') < 0) {
                return split(line);
            }
            feed.begin(line);
            try {
                return records.hasNext() ? records.next() : null;
            } catch (CsvParseException e) {
                if (e.getCause() instanceof RuntimeException ours) {
                    throw ours;
                } else if (e.getCause() instanceof Error error) {
                    throw error;
                }
                faults.accept(lines.error(
                        start,
                        feed.ended
                                ? "a quote is never closed"
                                : "text follows a closing quote; write a quote inside a cell as two"));
                feed = new Feed();
                records = parser(separator).build(new Trimmer(), feed).iterator();
            }
        }
    }

    // Most lines have no quote, and for those the parser would take a fifth of an import's time.
    private List<String> split(String line) {
        List<String> cells = new ArrayList<>();
        for (int from = 0; from <= line.length(); ) {
            int found = line.indexOf(separator, from);
            int end = found < 0 ? line.length() : found;
            int to = end;
            while (from < to && Trimmer.isSpace(line.charAt(from))) {
                from++;
            }
            while (from < to && Trimmer.isSpace(line.charAt(to - 1))) {
                to--;
            }
            cells.add(line.substring(from, to));
            from = end + 1;
        }
        return cells;
    }

    /** Where the last record began. */
    long line() {
        return start;
    }

    /** Gives the parser a line at a time, so that it never waits for more of a live log than a record needs. */
    private final class Feed extends Reader {
        private String line = "";
        private int taken = 1;
        private int length;
        private boolean ended;

        void begin(String first) {
            line = first;
            taken = 0;
            length = first.length() + 1;
        }

        @Override
        public int read(char[] target, int offset, int room) {
            if (taken > line.length()) {
                String next = lines.next();
                if (next == null) {
                    ended = true;
                    return -1;
                } else if (length + next.length() >= TextFile.MAX_CHARS) {
                    throw lines.error(
                            start, "a quote is not closed within the limit of " + TextFile.MAX_CHARS + " characters");
                }
                line = next;
                taken = 0;
                length += next.length() + 1;
            }
            int count = Math.min(room, line.length() - taken);
            line.getChars(taken, taken + count, target, offset);
            if (count < room) {
                target[offset + count++] = '\n';
            }
            taken += count;
            return count;
        }

        @Override
        public void close() {}
    }

    private static final class Trimmer extends CsvCallbackHandler<List<String>> {
        private List<String> cells = new ArrayList<>();

        @Override
        protected void beginRecord(long line) {
            cells = new ArrayList<>();
        }

        @Override
        protected void addField(char[] chars, int offset, int length, boolean quoted) {
            int from = offset;
            int to = offset + length;
            while (!quoted && from < to && isSpace(chars[from])) {
                from++;
            }
            while (!quoted && from < to && isSpace(chars[to - 1])) {
                to--;
            }
            // The parser takes a quote after a space that is not ASCII's for text.
            boolean hidden = from > offset && to - from > 1 && chars[from] == '"' && chars[to - 1] == '"';
            cells.add(
                    hidden
                            ? new String(chars, from + 1, to - from - 2).replace("\"\"", "\"")
                            : new String(chars, from, to - from));
        }

        private static boolean isSpace(char c) {
            return (c <= ' ' || c > '~') && (Character.isWhitespace(c) || Character.isSpaceChar(c));
        }

        @Override
        protected List<String> buildRecord() {
            return cells;
        }

        @Override
        protected RecordType getRecordType() {
            return RecordType.DATA;
        }

        @Override
        protected int getFieldCount() {
            return cells.size();
        }

        @Override
        protected void setComment(char[] chars, int offset, int length) {}

        @Override
        protected void setEmpty() {}
    }
}
