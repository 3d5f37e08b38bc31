package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.subject.Rounds;
import io.mdpi.bench.subject.Tables;
import java.util.List;

/** Our hash tables beside a library's, which they must beat to be worth keeping. */
public final class HashTables implements Figure {
    private static final int WARM_UPS = 1;
    private static final int ROUNDS = 3;

    @Override
    public void measure(Lab lab) throws Exception {
        Results.header("table", "serial keys", "random keys");
        for (Tables.Kind kind : Tables.Kind.values()) {
            Results.row("%s | %.0f ns | %.0f ns", kind, nanos(lab, kind, true), nanos(lab, kind, false));
        }
    }

    private static double nanos(Lab lab, Tables.Kind kind, boolean isSerial) throws Exception {
        Fork fork = lab.subject(Lab.ENGINE_FLAGS, Tables.class.getName(), kind, WARM_UPS + ROUNDS, isSerial);
        double seconds = Rounds.read(fork, WARM_UPS, ROUNDS, List.of(Integer.toString(Tables.OPERATIONS / 5)));
        fork.finish(0);
        return seconds * 1e9 / Tables.OPERATIONS;
    }
}
