package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.subject.PacedService;
import java.nio.file.Path;
import java.util.List;

/** Two {@link PacedService}s with the agent, and a node for each with a contract that spans both. */
final class TwoNodes {
    final Path traces;
    final Fork store;
    final Fork gate;
    final Fork storeNode;
    final Fork gateNode;

    /** Returns once all is ready for the gate to start. */
    TwoNodes(Lab lab, int seconds, int withholdEvery, String nodeOptions) throws Exception {
        traces = lab.fresh("traces");
        String rules = ",config=" + lab.write("rules.yaml", PacedService.RULES);
        store = lab.subject(List.of(Lab.agent("store", traces) + rules), PacedService.class.getName(), seconds);
        gate = lab.subject(
                List.of(Lab.agent("gate", traces) + rules),
                PacedService.class.getName(),
                seconds,
                store.await("port "),
                withholdEvery);
        gate.await("ready");
        storeNode = lab.mdpi(nodeOptions, "node", traces, "--location", "store", "--format", "jsonl");
        gateNode = lab.mdpi(nodeOptions, "node", traces, "--location", "gate");
        while (storeNode.errors().isEmpty() || gateNode.errors().isEmpty()) {
            Thread.sleep(100);
        }
        lab.mdpi(
                        "",
                        "deploy",
                        "--dir",
                        traces,
                        lab.write(
                                "leak.contract",
                                "contract leak: never exists k. withhold(k)@gate . send(k)@store within 1s"))
                .finish(0);
    }
}
