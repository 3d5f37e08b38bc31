package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import fixture.Ward;
import io.mdpi.storage.Folders;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;

/** Seeded kills and pauses. For a longer run, set {@code -Dmdpi.faults=40}, and perhaps {@code -Dmdpi.seed}. */
class FaultsIT extends Hosts {
    private static final int FAULTS = Integer.getInteger("mdpi.faults", 7);
    private static final Map<String, String> CHANNELS =
            new TreeMap<>(Map.of("nurse", "req", "clinic", "withhold", "hospital", "send"));
    private static final String RULES = CHANNELS.values().stream()
            .map(name ->
                    "  - {name: %s, method: 'fixture.Ward#%<s', fields: {patient: arg0, note: arg1}}\n".formatted(name))
            .collect(Collectors.joining("", "channels:\n", ""));
    private static final String CONTRACTS = """
            contract leak_%1$s: never exists p. req(p, _)@nurse . withhold(p, _)@clinic . send(p, _)@hospital within 10s
            contract unasked_%1$s: never exists p. withhold(p, _)@clinic . not req(p, _)@nurse . send(p, _)@hospital within 10s
            contract late_%1$s: never exists p. req(p, _)@nurse . not send(p, _)@hospital for 500ms
            """;

    private final Random random = new Random(Long.getLong("mdpi.seed", 1));
    private final Map<String, Child> nodes = new HashMap<>();
    private final Map<String, Child> services = new HashMap<>();

    private enum Fault {
        KILL_NODE,
        KILL_SERVICE,
        KILL_BROKER,
        PAUSE_NODE,
        DAMAGE_CHECKPOINT
    }

    private void startNode(String location) throws IOException {
        nodes.put(location, node(location, "--verdicts", location + ".jsonl", "--checkpoint-every", "700ms"));
    }

    private void startService(String location) throws IOException {
        services.put(
                location, serviceAt(location, RULES, Ward.class, CHANNELS.get(location), random.nextLong(), "note"));
    }

    @Test
    void shouldGiveExactlyTheVerdictsOfReplay() throws Exception {
        for (String location : CHANNELS.keySet()) {
            trust(location);
        }
        for (String location : CHANNELS.keySet()) {
            startNode(location);
            startService(location);
        }
        nodes.values().forEach(node -> node.awaitErr("is running"));
        StringBuilder all = new StringBuilder();
        for (String strategy : List.of("migrating", "choreographed", "orchestrated")) {
            all.append(CONTRACTS.formatted(strategy));
            operator(
                            "deploy",
                            write(strategy + ".contract", CONTRACTS.formatted(strategy)),
                            "--strategy",
                            strategy,
                            "--expect",
                            "nurse,clinic,hospital")
                    .exits(0);
        }

        List<Fault> faults = new ArrayList<>(List.of(Fault.values()));
        while (faults.size() < FAULTS) {
            faults.add(random.nextInt(3) > 0 ? Fault.KILL_NODE : Fault.values()[random.nextInt(Fault.values().length)]);
        }
        Collections.shuffle(faults, random);
        for (Fault fault : faults) {
            awaitEntries(20 + random.nextInt(100));
            inflict(fault, List.copyOf(CHANNELS.keySet()).get(random.nextInt(CHANNELS.size())));
        }

        services.values().forEach(service -> service.awaitOut("started;").ask("quiet"));
        List<String> expected = replayOnceDecided(write("all.contract", all.toString()));
        assertThat(expected.stream()
                        .map(key -> key.replaceAll(".*\"contract\":\"(\\w+)\".*", "$1"))
                        .distinct())
                .hasSize(9);
        await().atMost(Child.PATIENCE.multipliedBy(2))
                .untilAsserted(() ->
                        assertThat(liveVerdicts().size()).as(nodes::toString).isGreaterThanOrEqualTo(expected.size()));
        nodes.values().forEach(node -> node.awaitErr("is running").terminate());
        for (Child node : nodes.values()) {
            node.exitCode();
            assertThat(node.err()).doesNotContain("losses of", "internal error");
        }
        assertThat(liveVerdicts()).isEqualTo(expected);
        assertThat(keys(operator("verdicts", "--format", "jsonl", "--trust", "trusted")
                        .exits(1)
                        .out()))
                .isEqualTo(expected);
        assertThat(broker.records("mdpi.mail.").stream()
                        .collect(Collectors.toMap(ConsumerRecord::topic, ConsumerRecord::offset, Math::min))
                        .values())
                .as("mail is freed")
                .allMatch(first -> first > 0);
    }

    private void inflict(Fault fault, String location) throws Exception {
        switch (fault) {
            case KILL_NODE -> {
                nodes.get(location).close();
                startNode(location);
            }
            case KILL_SERVICE -> {
                services.get(location).close();
                startService(location);
            }
            case KILL_BROKER -> broker.killAndRestart();
            case PAUSE_NODE -> {
                nodes.get(location).signal("STOP");
                awaitEntries(200);
                nodes.get(location).signal("CONT");
            }
            case DAMAGE_CHECKPOINT -> {
                nodes.get(location).awaitErr("is running").close();
                Path state = folderOf(location).resolve(".mdpi/state/" + location);
                Path newest = state.resolve("checkpoint-"
                        + Folders.names(state).stream()
                                .filter(name -> name.startsWith("checkpoint-"))
                                .mapToLong(name -> Long.parseLong(name.substring("checkpoint-".length())))
                                .max()
                                .orElseThrow());
                Files.write(newest, Arrays.copyOf(Files.readAllBytes(newest), 40));
                startNode(location);
                nodes.get(location).awaitErr(newest + " is damaged");
            }
        }
    }

    private long sent() {
        long count = 0;
        for (String location : CHANNELS.keySet()) {
            try (TraceCursor cursor = new Traces(folderOf(location)).read(location)) {
                count += cursor.sentCount();
            }
        }
        return count;
    }

    private void awaitEntries(int perService) {
        long target = sent() + 3L * perService;
        await().atMost(Child.PATIENCE).pollInterval(Duration.ofMillis(200)).until(() -> sent() >= target);
    }

    /** The last deadlines pass only with the heartbeats of the quiet services. */
    private List<String> replayOnceDecided(Path contracts) throws Exception {
        Files.createDirectories(traces.root());
        for (String location : CHANNELS.keySet()) {
            Files.createSymbolicLink(
                    traces.root().resolve(location), folderOf(location).resolve(location));
        }
        return keys(await().atMost(Child.PATIENCE)
                .until(
                        () -> mdpi("replay", traces.root(), "--contracts", contracts, "--format", "jsonl")
                                .exits(1)
                                .out(),
                        out -> !out.contains("\"pending\"")));
    }

    private List<String> liveVerdicts() throws IOException {
        StringBuilder lines = new StringBuilder();
        for (String location : CHANNELS.keySet()) {
            lines.append(Files.readString(work.resolve(location + ".jsonl"))).append('\n');
        }
        return keys(lines.toString()).stream().filter(key -> !key.isEmpty()).toList();
    }
}
