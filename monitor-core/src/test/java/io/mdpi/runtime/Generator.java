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

/** Random contracts and traces over a few names, so that they often match. */
final class Generator {
    static final List<String> LOCATIONS = List.of("north", "south", "south/2", "east");
    static final long END = 60_000 * Script.MS;

    private final Random random;
    private final boolean extended;

    Generator(Random random, boolean extended) {
        this.random = random;
        this.extended = extended;
    }

    /** A real execution: clocks differ by no more than the skew, and causal clocks follow messages. */
    Script trace(long skew) {
        Script script = new Script();
        Map<String, Long> offsets = new HashMap<>();
        Map<String, SortedMap<String, Long>> knowledge = new HashMap<>();
        for (String location : LOCATIONS) {
            offsets.put(location, random.nextInt((int) (skew / Script.MS) + 1) * Script.MS);
            knowledge.put(location, new TreeMap<>());
        }
        long time = 0;
        for (int count = 10 + random.nextInt(30); count > 0; count--) {
            time += random.nextInt(4) * 5 * Script.MS;
            String location = pick(LOCATIONS);
            SortedMap<String, Long> known = knowledge.get(location);
            if (random.nextInt(3) == 0) {
                knowledge.get(pick(LOCATIONS)).forEach((other, entries) -> known.merge(other, entries, Math::max));
            }
            String channel = pick(List.of("a", "b", "c"));
            Map<String, String> fields = new LinkedHashMap<>(Map.of("id", pick(List.of("1", "2"))));
            if (channel.equals("c")) {
                fields.put("to", pick(List.of("north", "south", "1", "2")));
            }
            script.add(location, time + offsets.get(location), channel, fields, new VectorClock(known));
            known.merge(location, 1L, Long::sum);
        }
        LOCATIONS.forEach(location -> script.trace(location).add(new TraceRecord.Stop(END)));
        return script;
    }

    /** A contract that the parser takes; those that it refuses as meaningless are drawn again. */
    String contract() {
        while (true) {
            String opening =
                    pick(List.of("exists x, y, d. ", "exists x, y. sum d in Places. ", "exists y, d. sum x in One. "));
            String leading =
                    extended && random.nextInt(4) == 0 ? "not " + event() + pick(List.of("", " for 30ms")) + " . " : "";
            String trailing = extended && random.nextInt(4) == 0
                    ? " . not " + event() + " for " + pick(List.of("20ms", "70ms"))
                    : "";
            String text = "set Places = {\"north\", \"south\"} set One = {1} contract c: never " + opening + leading
                    + "(" + expr(3) + ")" + trailing;
            try {
                ContractParser.parse(new Source("test", text));
                return text;
            } catch (InputException e) {
                assertThat(e.getMessage())
                        .containsAnyOf(
                                "no entries at all", "must be bound", "without a deadline", "takes no for", "anew");
            }
        }
    }

    private String expr(int depth) {
        return switch (depth == 0 ? 0 : random.nextInt(extended ? 12 : 8)) {
            case 0, 1 -> event();
            case 2, 3, 4 -> expr(depth - 1) + " . " + expr(depth - 1);
            case 5 -> "(" + expr(depth - 1) + " + " + expr(depth - 1) + ")";
            case 6 -> "(" + expr(depth - 1) + ")*";
            case 7 -> "(exists y. " + expr(depth - 1) + ")";
            case 8 ->
                "(" + expr(depth - 1) + " . " + expr(depth - 1) + " within " + pick(List.of("15ms", "60ms", "150ms"))
                        + ")";
            case 9 -> "(" + expr(depth - 1) + "){2}";
            default -> expr(depth - 1) + " . not " + event() + " . " + expr(depth - 1);
        };
    }

    private String event() {
        String id = pick(List.of("x", "x", "x", "y", "_", "1"));
        String call = pick(List.of(
                "a(" + id + ")",
                "b(id: " + id + ")",
                "c(id: " + id + ")",
                "c(" + id + ", " + pick(List.of("d", "y", "x", "_")) + ")"));
        String where = extended && random.nextInt(8) == 0 ? pick(List.of(" where (x > 1)", " where (x != y)")) : "";
        return call + "@" + pick(List.of("north", "south", "south", "east", "_", "d")) + where;
    }

    private String pick(List<String> options) {
        return options.get(random.nextInt(options.size()));
    }
}
