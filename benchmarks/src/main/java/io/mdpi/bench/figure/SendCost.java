package io.mdpi.bench.figure;

import static java.util.Objects.requireNonNull;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.subject.Sends;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** What a send costs its thread, beside a Flight Recorder event and an OpenTelemetry span. */
public final class SendCost implements Figure {
    private static final int FORKS = 2;
    private static final int WARM_UPS = 15;
    private static final int ITERATIONS = 7;
    private static final String RULES = "channels: [{name: send, method: '" + Sends.class.getName()
            + "#send', fields: {patient: arg0, amount: arg1}}]";

    /** The iterations of one side, over all its forks. */
    private static final class Side {
        private final List<Double> nanos = new ArrayList<>();
        private final List<Double> bytes = new ArrayList<>();

        void run(String benchmark, int threads, List<String> flags) throws RunnerException {
            RunResult result = new Runner(new OptionsBuilder()
                            .include(Sends.class.getName() + "." + benchmark)
                            .forks(1)
                            .threads(threads)
                            .warmupIterations(WARM_UPS)
                            .measurementIterations(ITERATIONS)
                            .jvmArgs(flags.toArray(String[]::new))
                            .addProfiler(GCProfiler.class)
                            .verbosity(VerboseMode.SILENT)
                            .shouldFailOnError(true)
                            .build())
                    .runSingle();
            result.getAggregatedResult().getIterationResults().forEach(iteration -> {
                nanos.add(iteration.getPrimaryResult().getScore());
                bytes.add(requireNonNull(iteration.getSecondaryResults().get("gc.alloc.rate.norm"))
                        .getScore());
            });
        }

        void print(String name, int threads) {
            Results.row(
                    "%s | %d | %.0f ns | %.0f to %.0f ns | %.1f",
                    name,
                    threads,
                    Results.median(nanos),
                    Results.quantile(nanos, 0.25),
                    Results.quantile(nanos, 0.75),
                    Results.median(bytes));
        }
    }

    @Override
    public void measure(Lab lab) throws Exception {
        List<String> spans = new ArrayList<>(Lab.OPEN_TELEMETRY);
        spans.add("-Dotel.instrumentation.methods.include=" + Sends.class.getName() + "[send]");
        checkSpans(lab, spans);
        Results.header("recorder", "threads", "a send", "quartiles", "bytes allocated");
        for (int threads = 1; threads <= 2; threads++) {
            long sends = (long) threads * (WARM_UPS + ITERATIONS) * Sends.PER_ITERATION;
            Side ours = new Side();
            Side flightRecorder = new Side();
            Side openTelemetry = new Side();
            for (int fork = 0; fork < FORKS; fork++) {
                Path traces = lab.fresh("traces");
                ours.run(
                        "hooked",
                        threads,
                        List.of(Lab.agent("sender", traces) + ",config=" + lab.write("rules.yaml", RULES)));
                Lab.expectEntries(traces, sends);

                Path recording = lab.fresh("sends.jfr");
                flightRecorder.run(
                        "flightRecorder",
                        threads,
                        List.of(
                                // With smaller buffers it drops events at this pace.
                                "-XX:FlightRecorderOptions:memorysize=256m",
                                "-Xlog:jfr+startup=off",
                                "-XX:StartFlightRecording:settings=none,maxsize=0,filename=" + recording));
                String counts = lab.tool("jfr", "summary", recording).await(" bench.Send ");
                Results.expect(
                        "events recorded", sends, Long.parseLong(counts.strip().replaceAll(" .*", "")));
                Files.delete(recording);
            }
            openTelemetry.run("hooked", threads, spans);
            ours.print("MDPi", threads);
            flightRecorder.print("Flight Recorder", threads);
            openTelemetry.print("OpenTelemetry", threads);
        }
    }

    // With no exporter nothing can be counted, so a short run with one shows that the method is hooked.
    private static void checkSpans(Lab lab, List<String> flags) throws Exception {
        List<String> exporting = new ArrayList<>(flags);
        exporting.add("-Dotel.traces.exporter=console");
        Fork sample = lab.subject(exporting, Sends.class.getName());
        sample.finish(0);
        Results.expect(
                "spans",
                (long) Sends.IN_SAMPLE,
                sample.errors()
                        .lines()
                        .filter(line -> line.contains("'Sends.send'"))
                        .count());
    }
}
