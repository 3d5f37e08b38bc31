package io.mdpi.bench.figure;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.subject.PacedService;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The time from the send that completes a violation to its line on a node's standard output. */
public final class Latency implements Figure {
    private static final int WARM_UP_SECONDS = 30;
    private static final int SECONDS = 30;
    private static final int VIOLATIONS_PER_SECOND = PacedService.PER_SECOND / PacedService.VIOLATION_EVERY;

    @Override
    public void measure(Lab lab) throws Exception {
        Results.header("migrations a second", "collector", "median", "p90", "p99", "worst");
        row(lab, 10, "");
        row(lab, 1, "");
        row(lab, 1, "-XX:+UseZGC -XX:SoftMaxHeapSize=400m");
    }

    private static void row(Lab lab, int withholdEvery, String javaOptions) throws Exception {
        TwoNodes system = new TwoNodes(lab, WARM_UP_SECONDS + SECONDS, withholdEvery, javaOptions);
        system.gate.tell("go");
        List<String> lines = new ArrayList<>();
        List<Instant> arrivals = new ArrayList<>();
        while (lines.size() < (WARM_UP_SECONDS + SECONDS) * VIOLATIONS_PER_SECOND) {
            lines.add(system.storeNode.await(""));
            arrivals.add(Instant.now());
        }

        system.gate.finish(0);
        system.store.finish(0);
        system.gateNode.terminate();
        system.gateNode.finish(0);
        system.storeNode.terminate();
        Results.expect("further verdicts", List.of(), system.storeNode.finish(1));
        Lab.expectEntries(system.traces, 2L * (WARM_UP_SECONDS + SECONDS) * PacedService.PER_SECOND);

        ObjectMapper json = new ObjectMapper();
        Set<Integer> keys = new HashSet<>();
        List<Double> millis = new ArrayList<>();
        for (int i = 0; i < lines.size(); i++) {
            JsonNode verdict = json.readTree(lines.get(i));
            int key = Integer.parseInt(verdict.path("bindings").path("k").asText());
            Results.expect("a planted violation, once", true, key % PacedService.VIOLATION_EVERY == 0 && keys.add(key));
            if (key >= WARM_UP_SECONDS * PacedService.PER_SECOND) {
                millis.add((double) Duration.between(
                                        Instant.parse(verdict.path("time").asText()), arrivals.get(i))
                                .toNanos()
                        / 1e6);
            }
        }

        Results.row(
                "%,d | %s | %.1f ms | %.1f ms | %.1f ms | %.0f ms",
                PacedService.PER_SECOND / withholdEvery,
                javaOptions.isEmpty() ? "the default" : javaOptions,
                Results.median(millis),
                Results.quantile(millis, 0.9),
                Results.quantile(millis, 0.99),
                Results.quantile(millis, 1));
    }
}
