package io.mdpi.bench;

import io.mdpi.trace.Shape;
import io.mdpi.trace.Times;
import io.mdpi.trace.TraceWriter;
import io.mdpi.trace.Traces;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Writes a trace in which ever new keys are opened and closed, 10,000 at a time, one entry every 10 microseconds. One
 * key in 100,000 is opened twice, and one is never closed. It prints how many violations that makes.
 */
public final class OpenKeys {
    private static final int OPEN_AT_A_TIME = 10_000;
    private static final int FAULT_EVERY = 100_000;
    private static final long STEP_NANOS = 10_000;
    private static final Shape OPEN = new Shape("open", List.of("key"), "");
    private static final Shape CLOSE = new Shape("close", List.of("key"), "");

    private final TraceWriter writer;
    private long time = Times.of(Instant.parse("2026-01-01T00:00:00Z"));

    private OpenKeys(TraceWriter writer) {
        this.writer = writer;
    }

    /** Takes the traces folder and the number of entries. */
    public static void main(String[] arguments) throws IOException {
        long keys = Long.parseLong(arguments[1]) / 2;
        long violations = 0;
        try (TraceWriter writer = new Traces(Path.of(arguments[0])).write("store", 1)) {
            OpenKeys trace = new OpenKeys(writer);
            for (long key = 0; key < keys + OPEN_AT_A_TIME; key++) {
                long closing = key - OPEN_AT_A_TIME;
                if (key < keys) {
                    trace.send(OPEN, key);
                }
                if (key < keys && key % FAULT_EVERY == 1) {
                    trace.send(OPEN, key);
                    violations++;
                }
                if (closing >= 0 && closing % FAULT_EVERY == 2) {
                    violations++;
                } else if (closing >= 0) {
                    trace.send(CLOSE, closing);
                }
            }
            writer.stop(trace.time + TimeUnit.HOURS.toNanos(1));
        }
        System.out.println(violations);
    }

    private void send(Shape shape, long key) {
        time += STEP_NANOS;
        writer.append(time, shape, List.of(Value.text("key-" + key)), VectorClock.EMPTY);
    }
}
