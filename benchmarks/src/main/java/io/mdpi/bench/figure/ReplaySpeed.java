package io.mdpi.bench.figure;

import static java.util.Objects.requireNonNull;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.subject.BareTail;
import io.mdpi.bench.subject.EsperEngine;
import io.mdpi.bench.subject.FlinkEngine;
import io.mdpi.bench.subject.Rounds;
import io.mdpi.bench.workload.Events;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Entries checked in a second, beside two stream engines and a reader that checks nothing. */
public final class ReplaySpeed implements Figure {
    private static final int FORKS = 3;
    private static final int WARM_UPS = 3;

    /** The JIT needs about as long for short rounds as for long ones. */
    static final int SHORT_WARM_UPS = 10;

    private static final int ROUNDS = 3;

    @Override
    public void measure(Lab lab) throws Exception {
        Results.header("locations", "engine", "seconds", "million entries a second", "times Esper");
        rows(lab, "two", "gate");
        rows(lab, "one", "store");
    }

    private static void rows(Lab lab, String locations, String closedAt) throws Exception {
        Planted planted = Planted.write(lab, Events.workload(closedAt), Events.COUNT);
        List<String> violations = planted.violations();
        Map<String, Double> seconds = new Turns()
                .add("MDPi", () -> planted.replayInOneJvm(lab, SHORT_WARM_UPS, ROUNDS, true, 1))
                .add("Esper", () -> peer(lab, EsperEngine.class, WARM_UPS, ROUNDS, violations, closedAt))
                .add("MDPi without its prefilter", () -> planted.replayInOneJvm(lab, WARM_UPS, ROUNDS))
                .add("the whole `mdpi replay` command, cold", () -> planted.command(lab, ""))
                .take(FORKS);
        seconds.put("Flink CEP", peer(lab, FlinkEngine.class, 1, 1, violations, closedAt));
        if (closedAt.equals("store")) {
            seconds.put("a bare Chronicle tail", peer(lab, BareTail.class, WARM_UPS, ROUNDS, List.of()));
        } else {
            Planted clocked = Planted.write(lab, Events.workload(closedAt).withClocks(), Events.COUNT);
            seconds.put("MDPi with causal clocks", clocked.replayInOneJvm(lab, SHORT_WARM_UPS, ROUNDS, true, 1));
        }
        double esper = requireNonNull(seconds.get("Esper"));
        seconds.forEach((engine, own) -> Results.row(
                "%s | %s | %.2f | %.2f | %.1f", locations, engine, own, Events.COUNT / own / 1e6, esper / own));
    }

    static double peer(Lab lab, Class<?> main, int warmUps, int rounds, List<String> violations, Object... more)
            throws Exception {
        List<String> flags = new ArrayList<>(Lab.ENGINE_FLAGS);
        Stream.of(
                        "java.lang",
                        "java.lang.reflect",
                        "java.io",
                        "java.util",
                        "java.nio",
                        "sun.nio.ch",
                        "jdk.internal.ref",
                        "jdk.internal.misc")
                .forEach(name -> flags.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
        Fork fork = lab.subject(
                flags,
                main.getName(),
                Stream.concat(Stream.of(warmUps + rounds, lab.fresh("scratch")), Stream.of(more))
                        .toArray());
        double seconds = Rounds.read(fork, warmUps, rounds, violations);
        fork.finish(0);
        return seconds;
    }
}
