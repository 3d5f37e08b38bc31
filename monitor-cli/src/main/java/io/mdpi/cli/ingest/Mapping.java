package io.mdpi.cli.ingest;

import io.mdpi.text.InputException;
import io.mdpi.text.Nearest;
import io.mdpi.text.Printable;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes an entry of named values: the keys of a JSON object, the columns of a row or the groups of a pattern. */
public final class Mapping {
    private static final int MAX_REMEMBERED_KEYS = 1000;

    private final Map<String, String> keyOf;
    private final List<String> kept;
    private final @Nullable String channel;
    private final Set<String> unseenKeys;
    private final Set<String> unseenFields;
    private final Set<String> leftOut = new HashSet<>();
    private final Set<String> seenKeys = new TreeSet<>();

    /**
     * @param keyOf by the name of a field or of a part of the entry, the key that holds it
     * @param kept the only fields to keep; none for all
     * @param channel of entries that name none
     */
    public Mapping(Map<String, String> keyOf, List<String> kept, @Nullable String channel) {
        keyOf.forEach((name, key) -> {
            if (name.isBlank() || key.isBlank()) {
                throw new InputException("--map takes NAME=KEY, as in --map channel=event");
            }
        });
        this.keyOf = new LinkedHashMap<>(keyOf);
        this.kept = kept.stream()
                .map(name -> keyOf.containsKey(name) ? name : fieldName(name))
                .distinct()
                .toList();
        this.channel = channel;
        unseenKeys = new LinkedHashSet<>(keyOf.values());
        unseenFields = new LinkedHashSet<>(this.kept);
    }

    boolean isGiven() {
        return !keyOf.isEmpty() || !kept.isEmpty() || channel != null;
    }

    @Nullable
    String channel() {
        return channel;
    }

    String keyOf(String part) {
        return keyOf.getOrDefault(part, part);
    }

    /** The columns that a table must have. */
    List<String> neededKeys() {
        return Stream.concat(keyOf.values().stream(), Stream.ofNullable(channel == null ? keyOf("channel") : null))
                .toList();
    }

    /** Null if it has no channel. */
    @Nullable
    Row row(long line, Map<String, Value> keys, @Nullable String otherChannel, RowContext context) {
        noteKeys(keys.keySet());
        Map<String, Value> rest = new LinkedHashMap<>(keys);
        keyOf.values().forEach(rest::remove);
        String name = Objects.requireNonNullElse(part("channel", keys, rest), otherChannel == null ? "" : otherChannel);
        if (name.isBlank()) {
            return null;
        }
        String location = part("location", keys, rest);
        // In others' logs these two words mean other things.
        String index = keyOf.containsKey("index") ? part("index", keys, rest) : null;
        String clock = keyOf.containsKey("clock") ? part("clock", keys, rest) : null;
        long time = time(keys, rest, context);
        Map<String, Value> fields = fields(keys, rest, context.notes());
        return Row.entry(
                line,
                context.locationOr(location),
                index == null ? Row.NONE : Row.count("the index", index),
                time,
                new Shape(name, List.copyOf(fields.keySet()), ""),
                List.copyOf(fields.values()),
                clock == null ? VectorClock.EMPTY : JsonRows.clock(clock));
    }

    /** For a span or a log record, whose time and order are not the mapping's. Of its resource only mapped keys count. */
    Row ofTelemetry(
            long place,
            Map<String, Value> own,
            Map<String, Value> resource,
            String name,
            @Nullable String location,
            RowContext context) {
        if (keyOf.containsKey("time") || keyOf.containsKey("index") || keyOf.containsKey("clock") || channel != null) {
            throw new InputException(
                    "OTLP has its own channels, times and order; --map may name the channel, the location and fields");
        }
        Map<String, Value> keys = new LinkedHashMap<>(own);
        keyOf.values().stream().filter(resource::containsKey).forEach(key -> keys.putIfAbsent(key, resource.get(key)));
        noteKeys(keys.keySet());
        Map<String, Value> rest = new LinkedHashMap<>(keys);
        keyOf.values().forEach(rest::remove);
        String mappedName = keyOf.containsKey("channel") ? part("channel", keys, rest) : null;
        String mappedLocation = keyOf.containsKey("location") ? part("location", keys, rest) : null;
        Map<String, Value> fields = fields(keys, rest, context.notes());
        return Row.entry(
                place,
                context.locationOr(mappedLocation != null ? mappedLocation : location),
                Row.NONE,
                Row.NONE,
                new Shape(mappedName != null ? mappedName : name, List.copyOf(fields.keySet()), ""),
                List.copyOf(fields.values()),
                VectorClock.EMPTY);
    }

    private @Nullable String part(String name, Map<String, Value> keys, Map<String, Value> rest) {
        Value value = keyOf.containsKey(name) ? keys.get(keyOf(name)) : rest.remove(name);
        return value == null || value.kind() == Value.Kind.NULL || value.text().isEmpty() ? null : value.text();
    }

    private long time(Map<String, Value> keys, Map<String, Value> rest, RowContext context) {
        String time = part("time", keys, rest);
        for (String alias : CsvHeader.TIME_NAMES) {
            if (time == null && !keyOf.containsKey("time") && rest.containsKey(alias)) {
                time = part(alias, keys, rest);
                context.notes().accept(Printable.excerpt(alias) + " is taken as the time");
            }
        }
        String date = time != null && Cells.isTimeOfDay(time) ? part("date", keys, rest) : null;
        return time == null ? Row.NONE : context.times().parse(date == null ? time : date + " " + time);
    }

    private Map<String, Value> fields(Map<String, Value> keys, Map<String, Value> rest, Consumer<String> notes) {
        Map<String, Value> fields = new LinkedHashMap<>();
        keyOf.forEach((name, key) -> {
            if (!CsvHeader.OWN_COLUMNS.contains(name) && keys.containsKey(key)) {
                fields.put(name, keys.get(key));
            }
        });
        rest.forEach((key, value) -> {
            String name = fieldName(key);
            boolean isTaken = keyOf.containsKey(name) && !CsvHeader.OWN_COLUMNS.contains(name);
            if ((isTaken || fields.putIfAbsent(name, value) != null)
                    && (kept.isEmpty() || kept.contains(name))
                    && leftOut.size() < MAX_REMEMBERED_KEYS
                    && leftOut.add(key)) {
                notes.accept("warning: " + Printable.excerpt(key) + " is left out"
                        + (isTaken ? ", since --map takes" : " of the lines in which an earlier key gives")
                        + " the field " + Printable.excerpt(name) + (isTaken ? " from another key" : "")
                        + "; to keep it apart, name it with --map NAME=KEY");
            }
        });
        if (kept.isEmpty()) {
            return fields;
        }
        Map<String, Value> chosen = new LinkedHashMap<>();
        kept.stream().filter(fields::containsKey).forEach(name -> chosen.put(name, fields.get(name)));
        unseenFields.removeIf(chosen::containsKey);
        return chosen;
    }

    /** A name that a contract can use: {@code http.status} becomes {@code http_status}. */
    private static String fieldName(String key) {
        StringBuilder name = new StringBuilder(key.length());
        for (int i = key.startsWith("@") ? 1 : 0; i < key.length(); i++) {
            char next = key.charAt(i);
            name.append(Character.isLetterOrDigit(next) || next == '-' ? next : '_');
        }
        return name.length() == 0 || (!Character.isLetter(name.charAt(0)) && name.charAt(0) != '_')
                ? "_" + name
                : name.toString();
    }

    private void noteKeys(Set<String> keys) {
        if (!unseenKeys.isEmpty() || !unseenFields.isEmpty()) {
            unseenKeys.removeIf(keys::contains);
            keys.stream().limit(MAX_REMEMBERED_KEYS - seenKeys.size()).forEach(seenKeys::add);
        }
    }

    /** A complaint about a name that nothing had so far, or null. A misspelt one would make entries seem absent. */
    @Nullable
    String unused() {
        String name = Stream.concat(unseenKeys.stream(), unseenFields.stream())
                .findFirst()
                .orElse(null);
        if (name == null || seenKeys.isEmpty()) {
            return null;
        }
        return "no line has the " + Printable.excerpt(name) + " that " + (unseenKeys.isEmpty() ? "--fields" : "--map")
                + " names" + Nearest.hint(name, seenKeys) + ". There are: "
                + seenKeys.stream().limit(30).collect(Collectors.joining(", ")) + (seenKeys.size() > 30 ? ", ..." : "");
    }
}
