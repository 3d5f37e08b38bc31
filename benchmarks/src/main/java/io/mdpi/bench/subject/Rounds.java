package io.mdpi.bench.subject;

import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Results;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Times an engine's runs in one JVM, and prints them for {@link #read}. */
public final class Rounds {
    private Rounds() {}

    /** One run, which returns the violations that it found. */
    interface Run {
        List<String> violations() throws Exception;
    }

    static void time(int rounds, Run run) throws Exception {
        for (int round = 0; round < rounds; round++) {
            System.gc();
            long started = System.nanoTime();
            List<String> found = run.violations();
            print(Results.secondsSince(started), found);
        }
    }

    static void print(double seconds, List<String> found) {
        System.out.println("seconds " + seconds);
        System.out.println("found " + found.stream().sorted().toList());
    }

    /** Checks the violations of every round, and returns the median seconds of those after the warm-up. */
    public static double read(Fork fork, int warmUps, int rounds, List<String> planted) throws IOException {
        List<Double> seconds = new ArrayList<>();
        for (int round = 0; round < warmUps + rounds; round++) {
            seconds.add(Double.parseDouble(fork.await("seconds ")));
            Results.expect("violations", planted.toString(), fork.await("found "));
        }
        return Results.median(seconds.subList(warmUps, seconds.size()));
    }
}
