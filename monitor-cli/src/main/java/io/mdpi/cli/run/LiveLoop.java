package io.mdpi.cli.run;

import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.cli.report.Vitals;
import io.mdpi.cli.state.Checkpointer;
import io.mdpi.runtime.Engine;
import io.mdpi.text.Printable;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The chores between the rounds of a live run: checkpoints, figures, and warnings. */
public final class LiveLoop {
    private static final long VITALS_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    // Names that no trace has are not told of before the services had a moment to send.
    private static final long TYPOS_WHEN_IDLE_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final long TYPOS_WHEN_BUSY_NANOS = TimeUnit.SECONDS.toNanos(60);
    private static final long FINISH_NANOS = TimeUnit.SECONDS.toNanos(3);

    private final Work work;
    private final Reporter reporter;
    private final @Nullable Checkpointer checkpoints;
    private final Consumer<Vitals> watcher;
    private final Terminal terminal;
    private final Set<String> told = new HashSet<>();
    private List<String> trouble = List.of();
    private long vitalsAt = System.nanoTime() - VITALS_NANOS;
    private long typosAt = System.nanoTime();

    /** What is being run. */
    public interface Work {
        /** Does a round, and returns whether there was anything to do. */
        boolean poll();

        Vitals vitals(Optional<String> otherTrouble);

        /** Names that no trace has so far, and the like. */
        List<String> concerns();
    }

    public LiveLoop(
            Work work,
            Reporter reporter,
            @Nullable Checkpointer checkpoints,
            Consumer<Vitals> watcher,
            Terminal terminal) {
        this.work = work;
        this.reporter = reporter;
        this.checkpoints = checkpoints;
        this.watcher = watcher;
        this.terminal = terminal;
    }

    public boolean round() {
        boolean worked = work.poll();
        reporter.flush();
        if (checkpoints != null) {
            checkpoints.tick();
        }
        long now = System.nanoTime();
        if (now - vitalsAt > VITALS_NANOS) {
            vitalsAt = now;
            watch(work.vitals(checkpoints == null ? Optional.empty() : checkpoints.trouble()));
        }
        if (now - typosAt > (worked ? TYPOS_WHEN_BUSY_NANOS : TYPOS_WHEN_IDLE_NANOS)) {
            typosAt = now;
            work.concerns().stream()
                    .filter(told::add)
                    .forEach(warning -> terminal.warn(Printable.of(warning) + " (so far)"));
        }
        return worked;
    }

    private void watch(Vitals vitals) {
        watcher.accept(vitals);
        vitals.trouble().stream()
                .filter(cause -> !trouble.contains(cause))
                .forEach(cause -> terminal.warn(Printable.of(cause)));
        if (vitals.trouble().isEmpty() && !trouble.isEmpty()) {
            terminal.note("working again");
        }
        trouble = vitals.trouble();
    }

    /** Works off what has already been sent, for a short while, and leaves the rest to the next run. */
    public void suspend(Engine engine) throws IOException {
        long started = System.nanoTime();
        boolean busy = true;
        while (busy && System.nanoTime() - started < FINISH_NANOS) {
            busy = work.poll();
        }
        engine.releaseVerdicts();
        if (checkpoints != null) {
            checkpoints.takeAndWait();
        }
    }
}
