package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Results;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** Times several things by turns, so that a drift of the machine hits them all. */
final class Turns {
    private final Map<String, Callable<Double>> entrants = new LinkedHashMap<>();

    /** Each call of the work returns its seconds. */
    Turns add(String name, Callable<Double> work) {
        entrants.put(name, work);
        return this;
    }

    /** The median seconds of each, in the order in which they were added. */
    Map<String, Double> take(int turns) throws Exception {
        Map<String, List<Double>> all = new LinkedHashMap<>();
        for (int turn = 0; turn < turns; turn++) {
            for (Map.Entry<String, Callable<Double>> one : entrants.entrySet()) {
                all.computeIfAbsent(one.getKey(), name -> new ArrayList<>())
                        .add(one.getValue().call());
            }
        }
        Map<String, Double> medians = new LinkedHashMap<>();
        all.forEach((name, seconds) -> medians.put(name, Results.median(seconds)));
        return medians;
    }
}
