package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.Events;
import io.mdpi.bench.workload.Workload;
import io.mdpi.storage.Folders;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;

/** What a second thread gains: in a warm replay, and on a node that works off a backlog. */
public final class Threads implements Figure {
    private static final int FORKS = 3;
    private static final int WARM_UPS = 3;
    private static final int ROUNDS = 3;
    private static final int BACKLOG = 8_000_000;

    private interface Work {
        double seconds(int threads) throws Exception;
    }

    @Override
    public void measure(Lab lab) throws Exception {
        Results.header("work", "one thread", "two threads", "times as fast");
        Planted two = Planted.write(lab, Events.workload("gate"), Events.COUNT);
        row("two locations, by key", threads -> two.replayInOneJvm(lab, WARM_UPS, ROUNDS, false, threads));
        row(
                "the same with the prefilter",
                threads -> two.replayInOneJvm(lab, ReplaySpeed.SHORT_WARM_UPS, ROUNDS, true, threads));
        Planted joins = Planted.write(lab, Workload.twoJoins(), Events.COUNT / 2);
        row("two joins, by contract", threads -> joins.replayInOneJvm(lab, WARM_UPS, ROUNDS, false, threads));
        Planted backlog = Planted.write(lab, Workload.boundedKeys(), BACKLOG);
        row("a node, by key", threads -> node(lab, backlog, threads));
    }

    private static void row(String name, Work work) throws Exception {
        List<Double> seconds = List.copyOf(new Turns()
                .add("one", () -> work.seconds(1))
                .add("two", () -> work.seconds(2))
                .take(FORKS)
                .values());
        Results.row(
                "%s | %.2f s | %.2f s | %.2f", name, seconds.get(0), seconds.get(1), seconds.get(0) / seconds.get(1));
    }

    /** The seconds of the later half of its verdicts, by when the JIT has done its work. */
    private static double node(Lab lab, Planted planted, int threads) throws Exception {
        Folders.deleteTree(Files.createDirectories(planted.traces().resolve(".mdpi")));
        lab.mdpi("", "deploy", planted.contracts(), "--dir", planted.traces()).finish(0);
        Fork node = lab.mdpi(
                "", "node", planted.traces(), "--location", "store", "--format", "jsonl", "--threads", threads);
        List<String> lines = new ArrayList<>();
        long halfway = 0;
        while (lines.size() < planted.violations().size()) {
            lines.add(node.await(""));
            halfway = lines.size() == planted.violations().size() / 2 ? System.nanoTime() : halfway;
        }
        double seconds = Results.secondsSince(halfway);
        node.terminate();
        lines.addAll(node.finish(1));
        planted.expectVerdicts(lines);
        return seconds;
    }
}
