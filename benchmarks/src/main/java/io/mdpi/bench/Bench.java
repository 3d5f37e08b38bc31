package io.mdpi.bench;

import static java.util.Objects.requireNonNull;

import io.mdpi.bench.figure.BoundedMemory;
import io.mdpi.bench.figure.CalculusStates;
import io.mdpi.bench.figure.Growth;
import io.mdpi.bench.figure.HashTables;
import io.mdpi.bench.figure.HttpThroughput;
import io.mdpi.bench.figure.Idle;
import io.mdpi.bench.figure.KafkaThroughput;
import io.mdpi.bench.figure.Latency;
import io.mdpi.bench.figure.Learning;
import io.mdpi.bench.figure.LongPast;
import io.mdpi.bench.figure.ManyContracts;
import io.mdpi.bench.figure.ManyLocations;
import io.mdpi.bench.figure.PairContracts;
import io.mdpi.bench.figure.ReplaySpeed;
import io.mdpi.bench.figure.SendCost;
import io.mdpi.bench.figure.StartUp;
import io.mdpi.bench.figure.Threads;
import io.mdpi.bench.figure.Totals;
import io.mdpi.bench.figure.WholeCommands;
import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs the figures that its arguments name, or all of them. */
public final class Bench {
    private Bench() {}

    private static Map<String, Figure> figures() {
        Map<String, Figure> all = new LinkedHashMap<>();
        all.put("send", new SendCost());
        all.put("startup", new StartUp());
        all.put("kafka", new KafkaThroughput());
        all.put("http", new HttpThroughput());
        all.put("replay", new ReplaySpeed());
        all.put("threads", new Threads());
        all.put("pairs", new PairContracts());
        all.put("tables", new HashTables());
        all.put("command", new WholeCommands());
        all.put("totals", new Totals());
        all.put("contracts", new ManyContracts());
        all.put("latency", new Latency());
        all.put("idle", new Idle());
        all.put("growth", new Growth());
        all.put("locations", new ManyLocations());
        all.put("memory", new BoundedMemory());
        all.put("past", new LongPast());
        all.put("learn", new Learning());
        all.put("states", new CalculusStates());
        return all;
    }

    public static void main(String[] arguments) throws Exception {
        Map<String, Figure> figures = figures();
        List<String> wanted = arguments.length == 0 ? List.copyOf(figures.keySet()) : List.of(arguments);
        if (!figures.keySet().containsAll(wanted)) {
            System.err.println("usage: scripts/bench [" + String.join("|", figures.keySet()) + "]...");
            System.exit(2);
        }
        System.out.println(Runtime.getRuntime().availableProcessors() + " cores, Java " + Runtime.version());
        for (String name : wanted) {
            System.out.println("\n## " + name + "\n");
            try (Lab lab = new Lab()) {
                requireNonNull(figures.get(name)).measure(lab);
            }
        }
    }
}
