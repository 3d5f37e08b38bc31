package io.mdpi.runtime;

import io.mdpi.runtime.api.TraceStore;
import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Traces in memory. A live test shows them to the engine bit by bit. */
public final class Script implements TraceStore {
    public static final long MS = 1_000_000;

    final Map<String, List<TraceRecord>> records = new TreeMap<>();
    private final Map<String, Integer> shown = new HashMap<>();
    private final Map<String, Long> counts = new HashMap<>();
    private final Map<String, Timebase> timebases = new HashMap<>();
    private final Map<Shape, Shape> shapes = new HashMap<>();
    private Map<String, Long> retired = Map.of();
    private boolean live;
    long recordsRead;
    long lookedAhead;
    long leftOut;
    boolean canLeaveOut = true;

    /** Hears how many cursors have been given a filter. */
    IntConsumer onKeepOnly = count -> {};

    private int filters;

    /** Entries like {@code "10 shop pay id=7 amount=3"}, with the time in milliseconds; imported together. */
    public static Script of(String... lines) {
        Script script = new Script();
        long end = 0;
        for (String line : lines) {
            script.add(line);
            end = Math.max(end, Long.parseLong(line.split(" ")[0]) * MS);
        }
        for (List<TraceRecord> trace : script.records.values()) {
            trace.add(new TraceRecord.Stop(end));
        }
        return script;
    }

    /** As in {@link #of}; channels that begin with ! are housekeeping, ? is unreadable, and #7 is a number. */
    Script add(String line) {
        String[] words = line.split(" ");
        long time = Long.parseLong(words[0]) * MS;
        Map<String, String> fields = new LinkedHashMap<>();
        Arrays.stream(words).skip(3).forEach(field -> fields.put(field.split("=")[0], field.split("=")[1]));
        switch (words[2]) {
            case "!gap" -> trace(words[1]).add(new TraceRecord.Gap(time, 2, "a test"));
            case "!blind" ->
                trace(words[1]).add(new TraceRecord.Gap(time, 0, TraceRecord.Gap.blindSpot("b", "a test")));
            case "!sees" -> trace(words[1]).add(new TraceRecord.Coverage(time, sightOf(fields)));
            case "!clock" -> {
                Timebase timebase = timebaseOf(fields);
                timebases.put(words[1], timebase);
                trace(words[1]).add(new TraceRecord.Timing(time, timebase));
            }
            case "!reboot" -> trace(words[1]).add(new TraceRecord.Start(time, 1));
            case "!start" -> trace(words[1]).add(new TraceRecord.Start(time, 0));
            case "!beat" -> trace(words[1]).add(new TraceRecord.Heartbeat(time));
            case "!stop" -> trace(words[1]).add(new TraceRecord.Stop(time));
            default -> add(words[1], time, words[2], fields, VectorClock.EMPTY);
        }
        return this;
    }

    /** Each field is a channel, which is {@code seen}, {@code missing}, {@code blind} or {@code late}. */
    private static Sight sightOf(Map<String, String> channels) {
        Function<String, Map<String, String>> that = state -> channels.keySet().stream()
                .filter(channel -> channels.get(channel).equals(state))
                .collect(Collectors.toMap(channel -> channel, channel -> "a test"));
        Map<String, String> blind = new HashMap<>(that.apply("blind"));
        that.apply("late").keySet().forEach(channel -> blind.put(channel, Sight.LATE));
        return new Sight(
                channels.keySet().stream()
                        .filter(channel -> !channels.get(channel).equals("missing"))
                        .toList(),
                that.apply("missing"),
                blind);
    }

    private static Timebase timebaseOf(Map<String, String> millis) {
        long[] parts = Stream.of("origin", "lead", "moved", "jumps")
                .mapToLong(part -> Long.parseLong(millis.getOrDefault(part, "0")) * MS)
                .toArray();
        return new Timebase(parts[0], parts[1], parts[2], parts[3], Long.parseLong(millis.getOrDefault("breaks", "0")));
    }

    public void add(String location, long time, String channel, Map<String, String> fields, VectorClock clock) {
        List<Value> values = fields.values().stream()
                .map(text -> text.equals("?")
                        ? Value.UNREADABLE
                        : text.startsWith("#") ? Value.number(text.substring(1)) : Value.text(text))
                .toList();
        long index = counts.merge(location, 1L, Long::sum) - 1;
        trace(location)
                .add(new Entry(
                        location,
                        index,
                        time,
                        0,
                        shapes.computeIfAbsent(new Shape(channel, List.copyOf(fields.keySet()), ""), first -> first),
                        values,
                        clock,
                        timebases.getOrDefault(location, Timebase.NONE)));
    }

    List<TraceRecord> trace(String location) {
        return records.computeIfAbsent(location, unused -> new ArrayList<>(List.of(new TraceRecord.Start(0, 0))));
    }

    List<Entry> entries() {
        return records.values().stream()
                .flatMap(List::stream)
                .filter(Entry.class::isInstance)
                .map(Entry.class::cast)
                .toList();
    }

    /** From now on it is a recording in progress, of which nothing is visible yet. */
    Script hide() {
        live = true;
        shown.clear();
        return this;
    }

    /** Makes so many more records of a location visible, and the location with them. */
    void show(String location, int count) {
        shown.put(location, (int) Math.min(Integer.MAX_VALUE, (long) shown.getOrDefault(location, 0) + count));
    }

    /** Its folder is deleted. */
    void delete(String location) {
        shown.remove(location);
    }

    void retire(String location, long stop) {
        delete(location);
        retired = Map.of(location, stop);
    }

    @Override
    public Map<String, Long> retired() {
        return retired;
    }

    boolean isAllShown() {
        return records.keySet().stream()
                .allMatch(
                        location -> visible(location).size() == trace(location).size());
    }

    private List<TraceRecord> visible(String location) {
        List<TraceRecord> trace = trace(location);
        return live ? trace.subList(0, Math.min(trace.size(), shown.getOrDefault(location, 0))) : trace;
    }

    @Override
    public Set<String> locations() {
        return live ? Set.copyOf(shown.keySet()) : records.keySet();
    }

    @Override
    public boolean isImported(String location) {
        return !live;
    }

    @Override
    public TraceCursor open(String location) {
        return new TraceCursor() {
            private int position;

            private Consumer<EntryRun> filter;
            private ScriptRun run;

            @Override
            public boolean keepOnly(Consumer<EntryRun> wanted) {
                filter = canLeaveOut ? wanted : null;
                onKeepOnly.accept(++filters);
                return canLeaveOut;
            }

            private boolean isLeftOut(List<TraceRecord> visible) {
                if (!(visible.get(position) instanceof Entry entry)) {
                    return false;
                } else if (run == null || !run.has(entry)) {
                    run = new ScriptRun(visible.subList(position, visible.size()));
                    filter.accept(run);
                }
                return !run.keeps(entry);
            }

            @Override
            public TraceRecord poll() {
                List<TraceRecord> visible = visible(location);
                while (filter != null && position < visible.size() && isLeftOut(visible)) {
                    position++;
                    leftOut++;
                }
                recordsRead += position < visible.size() ? 1 : 0;
                return position < visible.size() ? visible.get(position++) : null;
            }

            @Override
            public TraceRecord next() {
                return poll();
            }

            @Override
            public List<TraceRecord> atHand() {
                List<TraceRecord> visible = visible(location);
                lookedAhead++;
                return visible.subList(position, Math.min(visible.size(), position + 700));
            }

            @Override
            public void seek(long index) {
                List<TraceRecord> trace = visible(location);
                position = (int) Math.min(index, trace.size());
                while (position < trace.size()
                        && !(trace.get(position) instanceof Entry entry && entry.index() >= index)) {
                    position++;
                }
            }

            @Override
            public long sentCount() {
                return visible(location).stream()
                        .filter(Entry.class::isInstance)
                        .count();
            }

            @Override
            public void close() {}
        };
    }
}
