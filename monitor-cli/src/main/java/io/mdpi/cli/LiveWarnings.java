package io.mdpi.cli;

import io.mdpi.cli.output.Terminal;
import io.mdpi.text.Printable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Tells of names that no trace has while a live run goes on: not before the services had a moment to send. */
final class LiveWarnings {
    private static final long WHEN_IDLE_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final long WHEN_BUSY_NANOS = TimeUnit.SECONDS.toNanos(60);

    private final Terminal terminal;
    private final Supplier<List<String>> typos;
    private final Set<String> told = new HashSet<>();
    private long checkedAt = System.nanoTime();

    LiveWarnings(Terminal terminal, Supplier<List<String>> typos) {
        this.terminal = terminal;
        this.typos = typos;
    }

    void tick(boolean busy) {
        if (System.nanoTime() - checkedAt > (busy ? WHEN_BUSY_NANOS : WHEN_IDLE_NANOS)) {
            checkedAt = System.nanoTime();
            typos.get().stream()
                    .filter(told::add)
                    .forEach(warning -> terminal.warn(Printable.of(warning) + " (so far)"));
        }
    }
}
