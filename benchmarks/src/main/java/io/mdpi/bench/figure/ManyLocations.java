package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.subject.OurEngine;
import io.mdpi.bench.workload.Workload;
import io.mdpi.translate.Strategy;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** The messages and bytes between simulated locations. They run in one process, on the real runtime and wire format. */
public final class ManyLocations implements Figure {
    private static final int PATIENTS_OF_A_CLINIC = 500;

    @Override
    public void measure(Lab lab) throws Exception {
        Results.header(Stream.concat(
                        Stream.of("the clinic is", "locations"),
                        Arrays.stream(Strategy.values()).map(Planted::nameOf))
                .toArray(String[]::new));
        for (String where : List.of("d", "clinic")) {
            for (int locations : List.of(10, 50, 200)) {
                int clinics = locations - 1;
                Planted planted = Planted.write(lab, Workload.clinics(clinics, where), clinics * PATIENTS_OF_A_CLINIC);
                StringJoiner cells = new StringJoiner(" | ");
                for (Strategy strategy : Strategy.values()) {
                    cells.add(traffic(lab, planted, strategy));
                }
                Results.row("`@%s` | %d | %s", where, locations, cells);
            }
        }
    }

    private static String traffic(Lab lab, Planted planted, Strategy strategy) throws Exception {
        Fork engine = lab.subject(
                Lab.ENGINE_FLAGS,
                OurEngine.class.getName(),
                planted.contracts(),
                strategy,
                OurEngine.NO_LAG,
                planted.traces(),
                1);
        long messages = Long.parseLong(engine.await("messages "));
        double bytes = Double.parseDouble(engine.await("bytes "));
        Results.expect("violations", planted.violations().toString(), engine.await("found "));
        engine.finish(0);
        return String.format(Locale.ROOT, "%,d in %,.0f KB", messages, bytes / 1000);
    }
}
