package io.mdpi.cli;

import io.mdpi.trace.Shape;
import io.mdpi.trace.Times;
import io.mdpi.trace.TraceWriter;
import io.mdpi.trace.Traces;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** The base of tests that run commands on traces which they add to as they go. */
abstract class Workspace {
    static final String LEAK = "contract leak \"Keep it\": never exists p. withhold(p)@clinic . send(p)@hospital\n";

    Path folder;
    Path traces;
    private long time = Times.of(Instant.parse("2026-01-05T09:00:00Z"));

    @BeforeEach
    void makeFolder(@TempDir Path temp) throws IOException {
        folder = Files.createDirectories(temp.resolve("my work"));
        traces = Files.createDirectories(folder.resolve("traces"));
    }

    Path file(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    /** One entry for each patient, a second apart. */
    void send(String location, String channel, String... patients) throws IOException {
        try (TraceWriter writer = new Traces(traces).write(location, 1)) {
            for (String patient : patients) {
                time += TimeUnit.SECONDS.toNanos(1);
                writer.append(
                        time,
                        new Shape(channel, List.of("patient"), "acme.Ward#" + channel + "(String)"),
                        List.of(Value.text(patient)),
                        VectorClock.EMPTY);
            }
        }
    }

    void leak(String... patients) throws IOException {
        send("clinic", "withhold", patients);
        send("hospital", "send", patients);
    }

    Outcome replay(String contracts, Object... options) throws IOException {
        return Outcome.of(with(contracts, "replay", options));
    }

    Running monitor(String contracts, Object... options) throws IOException {
        return new Running(with(contracts, "monitor", options));
    }

    private Object[] with(String contracts, String command, Object... options) throws IOException {
        return Stream.concat(
                        Stream.of(command, traces, "--contracts", file("c.contract", contracts)),
                        Arrays.stream(options))
                .toArray();
    }
}
