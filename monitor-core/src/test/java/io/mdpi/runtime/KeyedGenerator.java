package io.mdpi.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.contract.ContractParser;
import io.mdpi.syntax.Source;
import io.mdpi.text.InputException;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.VectorClock;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;

/** Random contracts whose events all have a key, and traces of many keys, most of which lead to nothing. */
final class KeyedGenerator {
    private static final List<String> LOCATIONS = Generator.LOCATIONS;
    private static final List<String> CHANNELS = List.of("a", "b", "c");

    private final Random random;
    private final List<String> places;

    KeyedGenerator(Random random) {
        this.random = random;
        places = random.nextInt(3) == 0 ? List.of("north") : List.of("north", "north", "south", "east", "_");
    }

    String contract(String name) {
        while (true) {
            String text = "contract " + name + ": never exists x, y, v, d. "
                    + (random.nextInt(4) == 0 ? absent("", " for 30ms", " for 10ms..45ms") + " . " : "")
                    + "(" + expr(2) + ")"
                    + (random.nextInt(3) == 0
                            ? " . " + absent(" for 20ms", " for 90ms", " for 15ms..60ms", " for ever")
                            : "")
                    + "\n";
            try {
                ContractParser.parse(new Source("test", text));
                return text;
            } catch (InputException e) {
                assertThat(e.getMessage())
                        .containsAnyOf("no entr", "must be bound", "can never match", "is local here");
            }
        }
    }

    private String expr(int depth) {
        return switch (depth == 0 ? 0 : random.nextInt(10)) {
            case 0 -> event("y");
            case 1, 2 -> expr(depth - 1) + " . " + expr(depth - 1);
            case 3 -> "(" + expr(depth - 1) + " + " + expr(depth - 1) + ")";
            case 4 -> expr(depth - 1) + " . (" + expr(depth - 1) + ")*";
            case 5, 6 ->
                "(" + expr(depth - 1) + " . " + expr(depth - 1)
                        + pick(List.of(" within 15ms", " within 80ms", " lasting 40ms", " lasting 15ms within 90ms"))
                        + ")";
            default -> expr(depth - 1) + " . " + absent("", "", "", " for 25ms") + " . " + expr(depth - 1);
        };
    }

    private String absent(String... spans) {
        return "not " + event(pick(List.of("v", "v", "y"))) + pick(List.of(spans));
    }

    private String event(String other) {
        String head = (random.nextInt(12) == 0 ? "_" : pick(CHANNELS)) + "(id: x";
        String place = ")@" + (random.nextInt(15) == 0 ? "d" : pick(places));
        return switch (random.nextInt(12)) {
            case 0 -> head + ", n: 1" + place;
            case 1 -> head + ", n: " + other + place;
            case 2 ->
                head + ", n: " + other + place + " where (" + other
                        + pick(List.of(" > 1", " != x", " in {1, 3}", " + 1 = 3")) + ")";
            default -> head + place;
        };
    }

    /** A real execution, as in {@link Generator#trace}. With {@code faults} it has some that only the runtime can judge. */
    Script trace(long skew, boolean faults) {
        Script script = new Script();
        Map<String, Long> offsets = new HashMap<>();
        Map<String, SortedMap<String, Long>> knowledge = new HashMap<>();
        for (String location : LOCATIONS) {
            offsets.put(location, (long) random.nextInt((int) (skew / Script.MS) + 1));
            knowledge.put(location, new TreeMap<>());
        }
        long millis = 0;
        int size = 40 + random.nextInt(60);
        for (int count = 0; count < size; count++) {
            millis += random.nextInt(3) * 5;
            String location = random.nextBoolean() ? "north" : pick(LOCATIONS);
            long time = millis + offsets.get(location);
            SortedMap<String, Long> known = knowledge.get(location);
            if (random.nextInt(3) == 0) {
                knowledge.get(pick(LOCATIONS)).forEach((other, entries) -> known.merge(other, entries, Math::max));
            }
            if (faults && random.nextInt(25) == 0) {
                script.add(time + " " + location + " "
                        + pick(List.of("!gap", "!beat", "!gap", "!blind", "!beat", "!reboot", fault())));
            }
            Map<String, String> fields = new LinkedHashMap<>();
            fields.put("id", key(count / 5 + random.nextInt(3), faults));
            fields.put(
                    "n",
                    faults && random.nextInt(20) == 0
                            ? pick(List.of("?", "many"))
                            : pick(List.of("#1", "#2", "3", "null")));
            script.add(location, time * Script.MS, pick(CHANNELS), fields, new VectorClock(known));
            known.merge(location, 1L, Long::sum);
        }
        LOCATIONS.stream()
                .filter(location -> !faults || random.nextInt(4) > 0)
                .forEach(location -> script.trace(location).add(new TraceRecord.Stop(Generator.END)));
        return script;
    }

    private String fault() {
        return pick(List.of(
                "!clock lead=40 moved=-40",
                "!clock moved=40 jumps=40",
                "!sees a=seen b=late c=seen",
                "!sees a=seen c=seen"));
    }

    private String key(int number, boolean faults) {
        return switch (random.nextInt(30)) {
            case 0 -> number + ".0";
            case 1 -> "#" + number + ".0";
            case 2 -> faults ? "?" : "other";
            default -> pick(List.of("", "#")) + number;
        };
    }

    private String pick(List<String> options) {
        return options.get(random.nextInt(options.size()));
    }
}
