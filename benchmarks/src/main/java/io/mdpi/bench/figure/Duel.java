package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Results;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;

/**
 * The same work in several JVMs, in short bursts by turns, so that a drift of the machine hits all. The first side is the
 * one without the agent. Fresh JVMs differ by more than their turns do, so there are several fights.
 */
final class Duel {
    /** By fight, round and side. */
    private final List<List<double[]>> rates = new ArrayList<>();

    static void header() {
        Results.header("work", "a second, no agent", "lost", "95% interval", "in each set of JVMs");
    }

    /** Each side does one burst when it is called, and returns its rate. */
    void fight(int warmUps, int rounds, List<Callable<Double>> sides) throws Exception {
        List<double[]> fight = new ArrayList<>();
        for (int round = 0; round < warmUps + rounds; round++) {
            double[] turn = new double[sides.size()];
            for (int i = 0; i < turn.length; i++) {
                int side = round % 2 == 0 ? i : turn.length - 1 - i;
                turn[side] = sides.get(side).call();
            }
            fight.add(turn);
        }
        rates.add(fight.subList(warmUps, fight.size()));
    }

    void print(String work, int side) {
        printBeyond(work, side, 0);
    }

    /** What one side loses beyond what another does, in points of the first side's rate. */
    void printBeyond(String work, int side, int other) {
        List<List<Double>> byFight = rates.stream()
                .map(fight -> fight.stream()
                        .map(turn -> 100 * (turn[other] - turn[side]) / turn[0])
                        .toList())
                .toList();
        List<Double> lost = byFight.stream().flatMap(List::stream).toList();
        // The ranks between which the true median lies 95 times in 100, whatever the distribution.
        double margin = 0.98 / Math.sqrt(lost.size());
        Results.row(
                "%s | %,.0f | %.1f%% | %.1f%% to %.1f%% | %s",
                work,
                Results.median(rates.stream()
                        .flatMap(List::stream)
                        .map(turn -> turn[0])
                        .toList()),
                Results.median(lost),
                Results.quantile(lost, 0.5 - margin),
                Results.quantile(lost, 0.5 + margin),
                byFight.stream()
                        .map(fight -> String.format(Locale.ROOT, "%.1f%%", Results.median(fight)))
                        .collect(Collectors.joining(", ")));
    }
}
