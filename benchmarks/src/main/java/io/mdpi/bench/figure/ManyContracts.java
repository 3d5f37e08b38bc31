package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.Events;
import io.mdpi.bench.workload.Workload;
import java.util.List;

/** The replay's entries, dealt out among many contracts with channels of their own. */
public final class ManyContracts implements Figure {
    @Override
    public void measure(Lab lab) throws Exception {
        Results.header("contracts", "million entries a second");
        for (int contracts : List.of(1, 100)) {
            double seconds = Planted.write(lab, Workload.useAfterClose(contracts, "store"), Events.COUNT)
                    .replay(lab, 3, 3);
            Results.row("%d | %.2f", contracts, Events.COUNT / seconds / 1e6);
        }
    }
}
