package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Results;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** The same work with and without the agent, in short bursts by turns, so that a drift of the machine hits both. */
final class Duel {
    private final List<Double> plainRates = new ArrayList<>();
    private final List<Double> recordedRates = new ArrayList<>();
    private final List<Double> percentsLost = new ArrayList<>();

    static void header() {
        Results.header("work", "a second, no agent", "with the agent", "lost", "95% interval");
    }

    /** Each side does one burst when it is called, and returns its rate. */
    void fight(int warmUps, int rounds, Callable<Double> plain, Callable<Double> recorded) throws Exception {
        for (int round = 0; round < warmUps + rounds; round++) {
            boolean plainFirst = round % 2 == 0;
            double first = (plainFirst ? plain : recorded).call();
            double second = (plainFirst ? recorded : plain).call();
            if (round >= warmUps) {
                plainRates.add(plainFirst ? first : second);
                recordedRates.add(plainFirst ? second : first);
                percentsLost.add(100 * (1 - (plainFirst ? second / first : first / second)));
            }
        }
    }

    void print(String work) {
        // The ranks between which the true median lies 95 times in 100, whatever the distribution.
        double margin = 0.98 / Math.sqrt(percentsLost.size());
        Results.row(
                "%s | %,.0f | %,.0f | %.1f%% | %.1f%% to %.1f%%",
                work,
                Results.median(plainRates),
                Results.median(recordedRates),
                Results.median(percentsLost),
                Results.quantile(percentsLost, 0.5 - margin),
                Results.quantile(percentsLost, 0.5 + margin));
    }
}
