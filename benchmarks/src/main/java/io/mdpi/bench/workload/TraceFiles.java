package io.mdpi.bench.workload;

import io.mdpi.trace.Shape;
import io.mdpi.trace.Times;
import io.mdpi.trace.TraceWriter;
import io.mdpi.trace.Traces;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/** Writes a workload as traces, one entry every 10 microseconds unless it sets its own pace. */
public final class TraceFiles implements Recording {
    private static final long STEP_NANOS = 10_000;
    private static final List<String> FIELDS = List.of("first", "second");

    private final Traces traces;
    private final Map<String, TraceWriter> writers = new HashMap<>();
    private final List<String> violations = new ArrayList<>();
    private long time = Times.of(Instant.parse("2026-01-01T00:00:00Z"));
    private long step = STEP_NANOS;
    private final SortedMap<String, Long> sent = new TreeMap<>();
    private boolean sharesClocks;
    private String lastLocation = "";
    private long lastIndex;

    private TraceFiles(Path folder) {
        traces = new Traces(folder);
    }

    /** Returns the planted violations, sorted, each as the location and index of its last entry. */
    public static List<String> write(Path folder, Workload workload, int size) {
        TraceFiles files = new TraceFiles(folder);
        workload.generate(size, files);
        for (TraceWriter writer : files.writers.values()) {
            writer.stop(files.time + TimeUnit.HOURS.toNanos(1));
            writer.close();
        }
        return files.violations.stream().sorted().toList();
    }

    public static String name(String location, long index) {
        return location + "#" + index;
    }

    @Override
    public void send(String location, String channel, String... values) {
        time += step;
        lastLocation = location;
        lastIndex = writers.computeIfAbsent(location, this::open)
                .append(
                        time,
                        new Shape(channel, FIELDS.subList(0, values.length), ""),
                        Arrays.stream(values).map(Value::text).toList(),
                        clockAt(location));
        sent.put(location, lastIndex + 1);
    }

    private VectorClock clockAt(String location) {
        if (!sharesClocks) {
            return VectorClock.EMPTY;
        }
        SortedMap<String, Long> others = new TreeMap<>(sent);
        others.remove(location);
        return new VectorClock(others);
    }

    @Override
    public void shareClocks() {
        sharesClocks = true;
    }

    @Override
    public void pace(long nanos) {
        step = nanos;
    }

    private TraceWriter open(String location) {
        try {
            return traces.write(location, 1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void violation() {
        violations.add(name(lastLocation, lastIndex));
    }
}
