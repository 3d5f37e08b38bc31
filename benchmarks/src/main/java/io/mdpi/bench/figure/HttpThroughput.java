package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** The requests that a saturated Spring Boot service answers, with and without the built-in channels. */
public final class HttpThroughput implements Figure {
    private static final int PAIRS = 4;
    private static final int CONNECTIONS = 4;

    // Short turns, since the machine's speed changes within a second. The JIT needs half a million requests.
    private static final int PER_CONNECTION = 1000;
    private static final int WARM_UPS = 130;
    private static final int ROUNDS = 130;

    @Override
    public void measure(Lab lab) throws Exception {
        Path jar = RunningShop.pack(lab);
        Duel duel = new Duel();
        for (int pair = 0; pair < PAIRS; pair++) {
            Path traces = lab.fresh("traces");
            RunningShop plain = new RunningShop(lab, jar, List.of());
            RunningShop recorded = new RunningShop(lab, jar, List.of(Lab.agent("shop", traces)));
            duel.fight(WARM_UPS, ROUNDS, List.of(() -> burst(plain), () -> burst(recorded)));
            plain.fork.finish(0);
            recorded.fork.finish(0);
            Lab.expectEntries(traces, 2L * (WARM_UPS + ROUNDS) * CONNECTIONS * PER_CONNECTION);
        }
        Duel.header();
        duel.print("HTTP requests", 1);
    }

    private static double burst(RunningShop shop) {
        long started = System.nanoTime();
        IntStream.range(0, CONNECTIONS)
                .mapToObj(client -> CompletableFuture.runAsync(
                        () -> shop.request(PER_CONNECTION), task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);
        return CONNECTIONS * PER_CONNECTION / Results.secondsSince(started);
    }
}
