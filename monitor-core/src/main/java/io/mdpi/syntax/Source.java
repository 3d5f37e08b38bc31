package io.mdpi.syntax;

import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import io.mdpi.text.TextFile;
import java.nio.file.Path;

/** The text of a file, for errors that show the line with a caret under the place. */
public record Source(String file, String text) {
    private static final int SHOWN_CHARS = 70;

    public static Source read(Path path) {
        return new Source(path.toString(), TextFile.read(path));
    }

    /** Such as {@code rules.contract:3:14}. */
    public String place(int offset) {
        long line = 1 + text.chars().limit(offset).filter(c -> c == '\n').count();
        return file + ":" + line + ":" + (offset - lineStart(offset) + 1);
    }

    public InputException error(int offset, String cause) {
        int start = Math.max(lineStart(offset), offset - SHOWN_CHARS);
        int newline = text.indexOf('\n', offset);
        int end = Math.min(newline < 0 ? text.length() : newline, offset + SHOWN_CHARS);
        String before = shown(start, offset);
        return new InputException(place(offset) + ": " + cause + "\n  " + before + shown(offset, end) + "\n  "
                + " ".repeat(before.codePointCount(0, before.length())) + "^");
    }

    private int lineStart(int offset) {
        return text.lastIndexOf('\n', offset - 1) + 1;
    }

    private String shown(int from, int to) {
        return Printable.of(text.substring(from, to).replace("\t", "    "));
    }
}
