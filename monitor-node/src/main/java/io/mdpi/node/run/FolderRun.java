package io.mdpi.node.run;

import io.mdpi.exercise.Census;
import io.mdpi.explain.NameCheck;
import io.mdpi.explain.SkewCheck;
import io.mdpi.node.bus.folder.FolderCluster;
import io.mdpi.node.output.Output;
import io.mdpi.node.output.RunStatus;
import io.mdpi.node.state.Checkpointer;
import io.mdpi.node.state.SavedPrograms;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.code.Code;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One file of contracts against all the locations of a folder, in this process: live, or as a replay. */
public final class FolderRun implements Run {
    private static final int MAX_NAMED = 20;
    private static final long FINISH_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Traces traces;
    private final Monitors monitors;
    private final List<Code> codes;
    private final Output output;
    private final Engine engine;
    private final Census census;
    private final SkewCheck skew;
    private final List<SkewCheck.Span> spans;
    private final @Nullable SavedPrograms saved;
    private final @Nullable Checkpointer checkpointer;
    private final LiveLoop.Work work = new Work();
    private final LiveLoop loop;

    /** Contracts that compile and that suit the traces. Making it changes nothing on disk. */
    public record Input(Traces traces, Monitors monitors, List<Code> codes) {
        public static Input checked(Traces traces, Monitors monitors, Consumer<String> notes) {
            List<Code> codes = monitors.compile(notes);
            monitors.contracts().forEach(contract -> contract.requireTimesIn(traces));
            return new Input(traces, monitors, codes);
        }
    }

    public FolderRun(Input input, Settings settings, @Nullable Checkpoints checkpoints, Output output) {
        this.output = output;
        traces = input.traces();
        monitors = input.monitors();
        codes = input.codes();
        skew = SkewCheck.of(settings.order(), input.traces());
        spans = skew.shortSpans(monitors.contracts());
        census = new Census(settings.policy());
        Dispatcher dispatcher = new Dispatcher(output, census, finding -> {});
        for (int i = 0; i < monitors.programs().size(); i++) {
            dispatcher.deployed(
                    monitors.programs().get(i),
                    monitors.contracts().isEmpty() ? null : monitors.contracts().get(i));
        }
        engine = new Engine(
                checkpoints == null ? settings : checkpoints.applyTo(settings),
                TraceStore.of(input.traces()),
                Mailbox.inMemory(),
                location -> true,
                dispatcher);
        saved = checkpoints == null
                ? null
                : new SavedPrograms(engine, monitors.programs(), monitors.contracts(), monitors.origin());
        checkpointer = checkpoints == null || saved == null
                ? null
                : new Checkpointer(
                        checkpoints.files(),
                        checkpoints.intervalNanos(),
                        input.traces(),
                        engine,
                        output,
                        dispatcher::given,
                        saved);
        loop = new LiveLoop(work, output, checkpointer);
    }

    /** Takes the place of start, rounds and stop. {@code progress} is told now and then how many entries were read. */
    public void replay(LongConsumer progress) throws IOException {
        noteForgotten();
        engine.deploy(codes);
        try {
            engine.replay(() -> progress.accept(engine.entriesRead()));
        } finally {
            // Also after a stop at the first violation, as a summary follows.
            notePrefilter(engine.suspects());
        }
        giveCaveats();
    }

    private void notePrefilter(Map<String, Integer> suspects) {
        if (suspects.isEmpty()) {
            return;
        }
        long keys = suspects.values().stream().mapToLong(count -> count).sum();
        List<String> others = codes.stream()
                .map(Code::name)
                .filter(name -> !suspects.containsKey(name))
                .toList();
        output.note("prefiltered " + suspects.size() + " of " + codes.size() + " contracts: " + keys
                + (keys == 1 ? " key" : " keys") + " needed monitors, and only those count as traffic");
        if (!others.isEmpty()) {
            output.note("not prefiltered: " + String.join(", ", others.subList(0, Math.min(others.size(), MAX_NAMED)))
                    + (others.size() > MAX_NAMED ? " and " + (others.size() - MAX_NAMED) + " more" : ""));
        }
    }

    @Override
    public void start() throws IOException {
        if (checkpointer == null) {
            engine.deploy(codes);
        } else if (checkpointer.resume()) {
            census.noteResumed();
            if (engine.keepsEarlierThreads()) {
                output.note(EngineSettings.EARLIER_THREADS);
            }
        }
        noteForgotten();
    }

    /** Absences must not trust the silence of locations that the nodes of this folder once had. */
    private void noteForgotten() throws IOException {
        new FolderCluster(traces).departures().forEach(engine::forget);
    }

    @Override
    public boolean round() {
        return loop.round();
    }

    /** Without checkpoints no run will follow, so the traces count as ended and open absences become inconclusive. */
    @Override
    public void stop() throws IOException {
        if (checkpointer == null) {
            long stoppedAt = System.nanoTime();
            engine.finish(() -> System.nanoTime() - stoppedAt < FINISH_NANOS);
        } else {
            loop.suspend(engine);
        }
        giveCaveats();
    }

    private void giveCaveats() {
        Map<String, String> stopped = engine.stopped();
        for (Code code : saved == null ? codes : saved.codes()) {
            Optional.ofNullable(stopped.get(code.id())).ifPresent(cause -> output.stopped(code.name(), cause));
        }
        work.concerns().forEach(output::caveat);
        work.skewWarnings().forEach(output::caveat);
    }

    /** Those that have been found so far. */
    public Set<String> locations() {
        return engine.shapes().keySet();
    }

    @Override
    public RunStatus status() {
        return work.status(Optional.empty());
    }

    @Override
    public void close() {
        try (engine) {
            if (checkpointer != null) {
                checkpointer.close();
            }
        }
    }

    private final class Work implements LiveLoop.Work {
        @Override
        public boolean poll() {
            return engine.poll();
        }

        @Override
        public RunStatus status(Optional<String> otherTrouble) {
            return RunStatus.of(engine, census.ofAll(), 0, otherTrouble.stream().toList());
        }

        @Override
        public List<String> concerns() {
            return new NameCheck(locations(), engine.shapes()).warnings(monitors.contracts(), codes);
        }

        @Override
        public List<String> skewWarnings() {
            return spans.isEmpty() ? List.of() : skew.warnings(spans, locations());
        }
    }
}
