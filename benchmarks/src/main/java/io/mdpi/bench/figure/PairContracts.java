package io.mdpi.bench.figure;

import static java.util.Objects.requireNonNull;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.Pairs;
import io.mdpi.bench.workload.Workload;

/** Contracts on pairs, as whole commands and in a warm JVM, beside a contract that starts no monitor. */
public final class PairContracts implements Figure {
    private static final int ENTRIES = 100_000;
    private static final int QUEUE_ENTRIES = 5000;

    @Override
    public void measure(Lab lab) throws Exception {
        Results.header("contract", "entries", "the whole command", "warm");
        row(lab, "one that starts no monitor", Pairs.trivial(), ENTRIES);
        row(lab, "lock order", Pairs.lockOrder(), ENTRIES);
        row(lab, "lock order", Pairs.lockOrder(), 10 * ENTRIES);
        row(lab, "first in, first out", Pairs.firstInFirstOut(), QUEUE_ENTRIES);
    }

    private static void row(Lab lab, String name, Workload workload, int size) throws Exception {
        Planted planted = Planted.write(lab, workload, size);
        double cold = requireNonNull(
                new Turns().add(name, () -> planted.command(lab, "")).take(3).get(name));
        Results.row(
                "%s | %,d | %.2f s | %.3f s",
                name, size, cold, planted.replayInOneJvm(lab, size > ENTRIES ? 2 : 10, 3));
    }
}
