package io.mdpi.bench.workload;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Writes a workload whose entries have one field as a table that any release can import, one entry every 10 microseconds. */
public final class CsvTable implements Recording {
    private static final long STEP_NANOS = 10_000;
    private static final long HOUR_SECONDS = 3600;

    private final Writer out;
    private final Map<String, Long> counts = new HashMap<>();
    private final List<String> violations = new ArrayList<>();
    private Instant time = Instant.parse("2026-01-01T00:00:00Z");
    private String last = "";

    private CsvTable(Writer out) {
        this.out = out;
    }

    /** Returns the planted violations, as {@link TraceFiles#write} does. */
    public static List<String> write(Path file, Workload workload, int size) throws IOException {
        try (Writer out = Files.newBufferedWriter(file)) {
            out.write("time,location,channel,first\n");
            CsvTable table = new CsvTable(out);
            workload.generate(size, table);
            // An import ends at its last row, and by then every deadline must have passed.
            table.time = table.time.plusSeconds(HOUR_SECONDS);
            table.send(table.last, "end", "none");
            return table.violations.stream().sorted().toList();
        }
    }

    @Override
    public void send(String location, String channel, String... values) {
        time = time.plusNanos(STEP_NANOS);
        last = location;
        counts.merge(location, 1L, Long::sum);
        try {
            out.write(time + "," + location + "," + channel + "," + values[0] + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void violation() {
        violations.add(TraceFiles.name(last, counts.getOrDefault(last, 0L) - 1));
    }
}
