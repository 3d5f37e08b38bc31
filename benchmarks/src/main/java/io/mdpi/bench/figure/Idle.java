package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import java.time.Duration;

/** The processor time of whole JVMs in their second minute of having nothing to do. In the first, the JIT is busy. */
public final class Idle implements Figure {
    private static final Duration SPELL = Duration.ofSeconds(60);

    @Override
    public void measure(Lab lab) throws Exception {
        TwoNodes system = new TwoNodes(lab, 0, 1, "");
        Thread.sleep(SPELL.toMillis());
        Duration agent = system.gate.processorTime();
        Duration node = system.gateNode.processorTime();
        Thread.sleep(SPELL.toMillis());
        Results.header("process", "of a core");
        print("a service with the agent", system.gate.processorTime().minus(agent));
        print("a node with a contract", system.gateNode.processorTime().minus(node));
    }

    private static void print(String process, Duration used) {
        Results.row("%s | %.1f%%", process, 100.0 * (double) used.toMillis() / (double) SPELL.toMillis());
    }
}
