package io.mdpi.cli.ingest;

import io.mdpi.text.InputException;
import io.mdpi.text.TextFile;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The lines of a file, with a look at its beginning to tell what kind of file it is. */
final class Lines {
    private static final int PREVIEW_LINES = 50;

    private final TextFile file;
    private final Deque<String> preview = new ArrayDeque<>();
    private long number;

    Lines(TextFile file) {
        this.file = file;
        for (int filled = 0; filled < PREVIEW_LINES && preview.size() < 10_000; ) {
            String line = file.readLine();
            if (line == null) {
                break;
            }
            preview.add(line);
            filled += line.isBlank() ? 0 : 1;
        }
    }

    /** The first lines, as long as none has been taken. */
    List<String> beginning() {
        return List.copyOf(preview);
    }

    @Nullable
    String next() {
        number++;
        return preview.isEmpty() ? file.readLine() : preview.remove();
    }

    @Nullable
    String nextNonBlank() {
        String line = next();
        while (line != null && line.isBlank()) {
            line = next();
        }
        return line;
    }

    /** The number of the line that was taken last. */
    long number() {
        return number;
    }

    InputException error(String cause) {
        return error(number, cause);
    }

    InputException error(long line, String cause) {
        return InputException.at(file.name(), line, cause);
    }
}
