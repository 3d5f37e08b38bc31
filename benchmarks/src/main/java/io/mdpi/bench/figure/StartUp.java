package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The time to a Spring Boot service's first response, and its resident memory a second later. */
public final class StartUp implements Figure {
    private static final int ROUNDS = 5;

    private static final class Side {
        private final List<Double> seconds = new ArrayList<>();
        private final List<Double> megabytes = new ArrayList<>();

        void run(Lab lab, Path jar, List<String> flags) throws Exception {
            long started = System.nanoTime();
            RunningShop shop = new RunningShop(lab, jar, flags);
            shop.request(1);
            seconds.add(Results.secondsSince(started));
            Thread.sleep(1000);
            megabytes.add(shop.fork.residentMegabytes());
            shop.fork.finish(0);
        }

        void print(String name, Side plain) {
            Results.row(
                    "%s | %.2f s | %.2f s | %.0f MB | %.0f MB",
                    name,
                    Results.median(seconds),
                    Results.median(seconds) - Results.median(plain.seconds),
                    Results.median(megabytes),
                    Results.median(megabytes) - Results.median(plain.megabytes));
        }
    }

    @Override
    public void measure(Lab lab) throws Exception {
        Path jar = RunningShop.pack(lab);
        Side plain = new Side();
        Side ours = new Side();
        Side openTelemetry = new Side();
        for (int round = 0; round < ROUNDS; round++) {
            Path traces = lab.fresh("traces");
            plain.run(lab, jar, List.of());
            ours.run(lab, jar, List.of(Lab.agent("shop", traces)));
            Lab.expectEntries(traces, 2);
            openTelemetry.run(lab, jar, Lab.OPEN_TELEMETRY);
        }
        Results.header("agent", "first response", "added", "resident", "added");
        plain.print("none", plain);
        ours.print("MDPi", plain);
        openTelemetry.print("OpenTelemetry", plain);
    }
}
