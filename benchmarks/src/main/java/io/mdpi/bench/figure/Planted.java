package io.mdpi.bench.figure;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.subject.OurEngine;
import io.mdpi.bench.subject.Rounds;
import io.mdpi.bench.workload.TraceFiles;
import io.mdpi.bench.workload.Workload;
import io.mdpi.translate.Strategy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** A workload on disk, with the violations that were planted in it. */
record Planted(Path contracts, Path traces, List<String> violations) {
    /** The JIT does not make the same code of our engine every time. */
    private static final int FORKS = 3;

    static Planted write(Lab lab, Workload workload, int size) throws IOException {
        Path traces = lab.fresh("traces");
        return new Planted(
                lab.write("all.contract", workload.contracts()), traces, TraceFiles.write(traces, workload, size));
    }

    /** The median seconds of our engine, warm. */
    double replay(Lab lab, int warmUps, int rounds) throws Exception {
        List<Double> seconds = new ArrayList<>();
        for (int fork = 0; fork < FORKS; fork++) {
            seconds.add(replayInOneJvm(lab, warmUps, rounds));
        }
        return Results.median(seconds);
    }

    /** With a monitor for every match, on one thread. */
    double replayInOneJvm(Lab lab, int warmUps, int rounds) throws Exception {
        return replayInOneJvm(lab, warmUps, rounds, false, 1);
    }

    double replayInOneJvm(Lab lab, int warmUps, int rounds, boolean prefilter, int threads) throws Exception {
        List<String> flags = new ArrayList<>(Lab.ENGINE_FLAGS);
        flags.addAll(List.of("-D" + OurEngine.PREFILTER + "=" + prefilter, "-D" + OurEngine.THREADS + "=" + threads));
        Fork engine = lab.subject(
                flags,
                OurEngine.class.getName(),
                contracts,
                Strategy.MIGRATING,
                OurEngine.NO_LAG,
                traces,
                warmUps + rounds);
        double seconds = Rounds.read(engine, warmUps, rounds, violations);
        engine.finish(0);
        return seconds;
    }

    /** The seconds of one whole {@code mdpi replay}. */
    double command(Lab lab, String javaOptions, Object... options) throws Exception {
        long started = System.nanoTime();
        List<String> lines = lab.mdpi(
                        javaOptions, "replay", traces, "--contracts", contracts, "--format", "jsonl", List.of(options))
                .finish(violations.isEmpty() ? 0 : 1);
        double seconds = Results.secondsSince(started);
        expectVerdicts(lines);
        return seconds;
    }

    /** They are lines of JSON. */
    void expectVerdicts(List<String> lines) throws IOException {
        List<String> found = new ArrayList<>();
        ObjectMapper json = new ObjectMapper();
        for (String line : lines) {
            JsonNode verdict = json.readTree(line);
            Results.expect(
                    "kind of verdict", "violation", verdict.path("verdict").asText());
            found.add(TraceFiles.name(
                    verdict.path("location").asText(), verdict.path("index").asLong()));
        }
        Results.expect("violations", violations, found.stream().sorted().toList());
    }

    static String nameOf(Strategy strategy) {
        return strategy.name().toLowerCase(Locale.ROOT);
    }
}
