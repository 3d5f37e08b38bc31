package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.Workload;
import io.mdpi.translate.Strategy;

/** A replay of 20 million entries in a heap of 256 MB. */
public final class BoundedMemory implements Figure {
    @Override
    public void measure(Lab lab) throws Exception {
        Planted planted = Planted.write(lab, Workload.boundedKeys(), 20_000_000);
        Results.header("strategy", "time");
        for (Strategy strategy : Strategy.values()) {
            Results.row(
                    "%s | %.1f s",
                    Planted.nameOf(strategy), planted.command(lab, "-Xmx256m", "--strategy", Planted.nameOf(strategy)));
        }
        Results.row("none named, so with the prefilter | %.1f s", planted.command(lab, "-Xmx256m"));
    }
}
