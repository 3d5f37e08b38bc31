package io.mdpi.cli.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.text.Printable;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The two output streams, in UTF-8. */
public final class Terminal {
    private static final long PROGRESS_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    private final Writer out;
    private final PrintStream err;
    private final boolean interactive;
    private long progressAt = System.nanoTime();
    private boolean progressShown;

    /** Nobody reads standard output any more, as after {@code | head}. */
    public static final class OutputClosed extends RuntimeException {}

    /** {@code interactive} says that standard error is a terminal. */
    public Terminal(OutputStream out, OutputStream err, boolean interactive) {
        this.out = new BufferedWriter(new OutputStreamWriter(out, UTF_8), 1 << 16);
        this.err = new PrintStream(err, true, UTF_8);
        this.interactive = interactive;
    }

    /** A result. The caller has made users' text in it printable. */
    public void print(String line) {
        try {
            out.append(line).append('\n');
        } catch (IOException e) {
            throw failure(e);
        }
    }

    public void flush() {
        clearProgress();
        try {
            out.flush();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private static RuntimeException failure(IOException cause) {
        return String.valueOf(cause.getMessage()).contains("pipe")
                ? new OutputClosed()
                : new UncheckedIOException(new IOException("cannot write the output: " + cause.getMessage(), cause));
    }

    public PrintWriter helpWriter() {
        return new PrintWriter(out);
    }

    /** Anything that is not a result. */
    public void note(String message) {
        clearProgress();
        try {
            out.flush();
        } catch (IOException e) {
            // The message may be about just that.
        }
        err.println(Printable.lines(message));
    }

    public void warn(String message) {
        note("warning: " + message);
    }

    /** Shows how far a long job is, on a terminal only, and not too often. */
    public void progress(Supplier<String> state) {
        if (interactive && System.nanoTime() - progressAt > PROGRESS_NANOS) {
            flush();
            progressAt = System.nanoTime();
            progressShown = true;
            err.print(state.get());
            err.flush();
        }
    }

    private void clearProgress() {
        if (progressShown) {
            progressShown = false;
            err.print("\r\u001b[K");
            err.flush();
        }
    }
}
