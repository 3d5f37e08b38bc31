package io.mdpi.cli.ingest;

import io.mdpi.text.InputException;
import io.mdpi.text.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Splits one record of a table into cells. Space around a cell is dropped unless it is inside quotes. */
final class CsvCells {
    private final char separator;
    private final List<String> cells = new ArrayList<>();
    private final StringBuilder cell = new StringBuilder();
    private State state = State.PLAIN;
    private int length;

    private enum State {
        PLAIN,
        QUOTED,
        CLOSED
    }

    CsvCells(char separator) {
        this.separator = separator;
    }

    /** The cells of a line that may not be a record at all; none if it is not. */
    static List<String> tryLine(String line, char separator) {
        try {
            return Objects.requireNonNullElse(new CsvCells(separator).add(line), List.of());
        } catch (InputException e) {
            return List.of();
        }
    }

    /** Takes the record's next line, and returns its cells, or null if a quoted cell goes on in the line after. */
    @Nullable
    List<String> add(String line) {
        length += line.length() + 1;
        if (length > TextFile.MAX_CHARS) {
            throw new InputException("a quote is not closed within the limit of " + TextFile.MAX_CHARS + " characters");
        }
        for (int i = 0; i < line.length(); i++) {
            char next = line.charAt(i);
            if (state == State.QUOTED) {
                boolean doubled = next == '"' && line.startsWith("\"", i + 1);
                i += doubled ? 1 : 0;
                if (next == '"' && !doubled) {
                    state = State.CLOSED;
                } else {
                    cell.append(next);
                }
            } else if (next == separator) {
                endCell();
            } else if (state == State.CLOSED && !isSpace(next)) {
                throw new InputException("text follows a closing quote; write a quote inside a cell as two");
            } else if (next == '"' && cell.length() == 0) {
                state = State.QUOTED;
            } else if (state == State.PLAIN && (cell.length() > 0 || !isSpace(next))) {
                cell.append(next);
            }
        }
        if (state == State.QUOTED) {
            cell.append('\n');
            return null;
        }
        endCell();
        return cells;
    }

    private void endCell() {
        while (state == State.PLAIN && cell.length() > 0 && isSpace(cell.charAt(cell.length() - 1))) {
            cell.setLength(cell.length() - 1);
        }
        cells.add(cell.toString());
        cell.setLength(0);
        state = State.PLAIN;
    }

    private static boolean isSpace(char c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c);
    }
}
