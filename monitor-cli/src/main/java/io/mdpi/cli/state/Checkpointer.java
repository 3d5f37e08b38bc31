package io.mdpi.cli.state;

import static java.util.Objects.requireNonNull;

import io.mdpi.cli.output.Reporter;
import io.mdpi.cli.output.Terminal;
import io.mdpi.runtime.Engine;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import io.mdpi.trace.Traces;
import java.io.Closeable;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Takes a live run's checkpoints, and resumes from the last one. The engine stands still only while its state is
 * copied; another thread waits for the disk.
 */
public final class Checkpointer implements Closeable {
    /** Checkpoints take at most about one part in so many of the engine's time. */
    private static final int TIME_SHARE = 10;

    private static final long URGENT_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private final CheckpointFiles files;
    private final long interval;
    private final Traces traces;
    private final Engine engine;
    private final Reporter reporter;
    private final Owner owner;
    private final ExecutorService disk = Executors.newSingleThreadExecutor();
    // Used again, as growing them would lengthen every pause. They are the disk's thread's while it writes.
    private final BytesOut ofEngine = new BytesOut();
    private final BytesOut whole = new BytesOut();

    private @Nullable Future<Runnable> writing;
    private @Nullable String failure;
    private long takenAt;
    private long cost;
    private long savedChanges = -1;
    private long olderChanges = -1;

    /** The process around the engine. */
    public interface Owner {
        /** Says whose checkpoints these are, so that no other process takes them for its own. */
        String title();

        /** The locations whose traces it reads. */
        Set<String> locations();

        /** Whether its own part of a checkpoint is still of use, and so the engine's. */
        boolean restore(BytesIn in);

        /** Gives the engine its first programs. */
        void deploy();

        /** Saves the engine by running {@code saveEngine}, and itself. Returns what to run once that is on disk. */
        Runnable save(BytesOut out, Runnable saveEngine);

        /** Grows with whatever a checkpoint should have, besides entries and verdicts. */
        long changes();

        boolean awaitsCheckpoint();
    }

    /** {@code interval} is the nanoseconds between two checkpoints. */
    public Checkpointer(
            CheckpointFiles files, long interval, Traces traces, Engine engine, Reporter reporter, Owner owner) {
        this.files = files;
        this.interval = interval;
        this.traces = traces;
        this.engine = engine;
        this.reporter = reporter;
        this.owner = owner;
    }

    /** Starts the engine's programs, with their state if there is a checkpoint. */
    public void resume(Terminal terminal) throws IOException {
        BytesIn in = files.newest(warning -> terminal.warn(Printable.of(warning)));
        if (in != null && isUsable(in)) {
            reporter.resume(in.nested());
            engine.restore(in.nested(), owner::deploy);
            terminal.note(Printable.of("resumed from the checkpoint in " + files.folder()));
        } else {
            reporter.resume(null);
            owner.deploy();
        }
        takeAndWait();
    }

    private boolean isUsable(BytesIn in) {
        String title = in.text();
        if (!title.equals(owner.title())) {
            throw new InputException(
                    files.folder() + " holds the checkpoints of " + Printable.of(title) + ", not of " + owner.title());
        }
        Optional<String> replaced = in.pairs().entrySet().stream()
                .filter(trace -> !trace.getValue()
                        .equals(Objects.requireNonNullElse(traces.idOf(trace.getKey()), trace.getValue())))
                .map(Map.Entry::getKey)
                .findFirst();
        boolean sameBus = owner.restore(in.nested());
        if (replaced.isPresent() || !sameBus) {
            engine.lose("the checkpoint in " + files.folder() + " is of "
                    + replaced.map(location -> "an earlier trace of " + location)
                            .orElse("another bus") + ", so its partial matches are dropped");
        }
        return replaced.isEmpty() && sameBus;
    }

    /** Takes a checkpoint if one is due. When all is quiet, two more are taken, and then none. */
    public void tick() {
        if (writing != null && writing.isDone()) {
            finishWriting();
        }
        long pause = Math.max(TIME_SHARE * cost, owner.awaitsCheckpoint() && failure == null ? URGENT_NANOS : interval);
        if (writing == null && System.nanoTime() - takenAt > pause && changes() != olderChanges) {
            take();
        }
    }

    private long changes() {
        return engine.entriesRead() + reporter.given() + owner.changes();
    }

    private void take() {
        long started = System.nanoTime();
        ofEngine.clear();
        BytesOut ofOwner = new BytesOut();
        BytesOut ofReporter = new BytesOut();
        Runnable whenSafe = owner.save(ofOwner, () -> engine.save(ofEngine));
        if (ofEngine.length() > 0) {
            Closeable verdictsToDisk = reporter.save(ofReporter);
            Map<String, String> ids = new TreeMap<>();
            owner.locations().forEach(location -> ids.compute(location, (name, none) -> traces.idOf(name)));
            olderChanges = savedChanges;
            savedChanges = changes();
            writing = disk.submit(() -> {
                verdictsToDisk.close();
                files.write(whole.clear()
                        .text(owner.title())
                        .pairs(ids)
                        .block(ofOwner)
                        .block(ofReporter)
                        .block(ofEngine));
                return whenSafe;
            });
        }
        takenAt = System.nanoTime();
        cost = takenAt - started;
    }

    private void finishWriting() {
        try {
            if (writing != null) {
                writing.get().run();
                failure = null;
            }
        } catch (ExecutionException e) {
            failure = "cannot write a checkpoint to " + files.folder() + ": "
                    + InputException.describe(requireNonNull(e.getCause()));
            olderChanges = -1;
            savedChanges = -1;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        writing = null;
    }

    public void takeAndWait() throws IOException {
        finishWriting();
        take();
        finishWriting();
        if (failure != null) {
            throw new IOException(failure);
        }
    }

    /** Why the last checkpoint could not be written. */
    public Optional<String> trouble() {
        return Optional.ofNullable(failure);
    }

    @Override
    public void close() {
        finishWriting();
        disk.shutdown();
    }
}
