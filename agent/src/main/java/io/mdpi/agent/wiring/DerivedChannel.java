package io.mdpi.agent.wiring;

import io.mdpi.agent.body.BodyField;
import io.mdpi.agent.context.Origin;
import io.mdpi.agent.hook.FieldWriter;
import io.mdpi.agent.hook.HostValues;
import io.mdpi.agent.hook.PathReader;
import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Derived;
import io.mdpi.agent.rules.FieldPath;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Applies one rule to the messages of a built-in channel: filters, fields, name, hashes. */
public final class DerivedChannel {
    private static final int MAX_NAMES = 1000;
    private static final int NO_NAME = -2;
    private static final int USUAL_BYTES = 64;

    private final Derived rule;
    private final List<String> fields;
    private final Wiring.Parts parts;
    private final boolean isPlain;
    private final String source;
    private final boolean onceEffective;
    private final boolean addsFields;
    private final FieldWriter[] writers;
    private final List<PathReader> readers;
    private final Map<String, Integer> shapes = new ConcurrentHashMap<>();

    private final LongAdder hits = new LongAdder();

    /** The shape of a rule whose name has no placeholder, once it has one; else -1. */
    private volatile int onlyShape = -1;

    private volatile boolean removed;

    DerivedChannel(Derived rule, Wiring.Parts parts) {
        this.rule = rule;
        this.parts = parts;
        fields = rule.fields();
        isPlain = rule.path() == null
                && rule.added().isEmpty()
                && rule.only().isEmpty()
                && rule.except().isEmpty();
        source = rule.from().name();
        onceEffective = rule.onceEffective();
        addsFields = !rule.added().isEmpty();
        readers = rule.added().stream()
                .map(path -> new PathReader(path, parts.access()))
                .toList();
        writers = fields.stream()
                .map(field -> new FieldWriter(
                        rule.place(),
                        field,
                        FieldWriter.Source.MESSAGE,
                        rule.hashed().contains(field),
                        rule.bytes().get(field),
                        parts.values(),
                        parts.console()))
                .toArray(FieldWriter[]::new);
    }

    void remove() {
        removed = true;
    }

    boolean isOn(Catalog.Channel channel) {
        return channel.name().equals(source);
    }

    boolean takes(Catalog.Channel channel, boolean hasTakenEffect) {
        return onceEffective == hasTakenEffect && isOn(channel);
    }

    boolean addsFields() {
        return addsFields;
    }

    void offer(Message message) {
        Map<String, @Nullable Object> kept = message.kept().values.getOrDefault(this, Map.of());
        if (isPlain && kept.isEmpty()) {
            record(message.values());
        } else {
            derive(message, kept);
        }
    }

    private void derive(Message message, Map<String, @Nullable Object> kept) {
        List<@Nullable Object> values = new ArrayList<>(message.values());
        for (int i = 0; i < values.size() && !kept.isEmpty(); i++) {
            values.set(i, kept.getOrDefault(fields.get(i), values.get(i)));
        }
        Pattern template = rule.path();
        if (template != null) {
            Matcher path = template.matcher(textOf("path", values));
            if (!path.matches()) {
                return;
            }
            IntStream.rangeClosed(1, path.groupCount()).forEach(group -> values.add(path.group(group)));
        }
        for (int i = 0; i < readers.size(); i++) {
            FieldPath path = rule.added().get(i);
            values.add(
                    kept.containsKey(path.field())
                            ? kept.get(path.field())
                            : path.ofRequest() ? Value.UNREADABLE : read(i, message));
        }
        if (values.stream().anyMatch(BodyField.class::isInstance)) {
            await(values);
        } else {
            filter(values);
        }
    }

    /** Whether a message with this path could pass, so that its body is worth reading. */
    boolean mayTake(Object path) {
        return rule.path() == null || rule.path().matcher(path.toString()).matches();
    }

    /** Reads now, from an earlier message, the fields that come from it: all that it has, or those of the request. */
    Map<String, @Nullable Object> keep(Message earlier) {
        boolean all = rule.from().carries() != Catalog.Carries.HTTP_RESPONSE;
        Map<String, @Nullable Object> kept = new HashMap<>();
        for (int i = 0; all && i < earlier.values().size(); i++) {
            int position =
                    rule.from().fields().indexOf(earlier.channel().fields().get(i));
            Object value = earlier.values().get(i);
            if (position >= 0 && !Message.isLasting(value)) {
                kept.put(fields.get(position), writers[position].plain(value));
            }
        }
        for (int i = 0; i < readers.size(); i++) {
            if (all || rule.added().get(i).ofRequest()) {
                kept.put(rule.added().get(i).field(), read(i, earlier));
            }
        }
        return kept;
    }

    private void await(List<@Nullable Object> values) {
        List<BodyField> awaited = new ArrayList<>();
        for (int i = 0; i < values.size(); i++) {
            if (values.get(i) instanceof BodyField field) {
                awaited.add(field);
            } else {
                values.set(i, writers[i].plain(values.get(i)));
            }
        }
        parts.held().hold(rule.name(), awaited, () -> {
            values.replaceAll(value -> value instanceof BodyField field ? field.value() : value);
            filter(values);
        });
    }

    private void filter(List<@Nullable Object> values) {
        Predicate<Map.Entry<String, Pattern>> fits = filter ->
                filter.getValue().matcher(textOf(filter.getKey(), values)).matches();
        Predicate<Map.Entry<String, Pattern>> unknown =
                filter -> Value.UNREADABLE.equals(plain(filter.getKey(), values));
        if (!rule.only().entrySet().stream().allMatch(unknown.or(fits))
                || rule.except().entrySet().stream().anyMatch(unknown.negate().and(fits))) {
            return;
        }
        if (rule.only().entrySet().stream().anyMatch(unknown)
                || rule.except().entrySet().stream().anyMatch(unknown)) {
            parts.recorder().gap(1, "a field that the filter of " + rule.name() + " needs was unreadable");
        } else {
            record(values);
        }
    }

    public void blind(Catalog.Channel channel, String why) {
        if (channel.equals(rule.from()) && !removed) {
            parts.recorder().blindSpot(rule.name(), why);
            parts.console().warnOnce(why);
        }
    }

    private void record(List<@Nullable Object> values) {
        hits.increment();
        int shape = shapeOf(values);
        if (shape == NO_NAME) {
            parts.recorder().gap(1, "a field that the name " + rule.name() + " needs was unreadable");
        } else {
            parts.recorder().send(shape, encode(values));
        }
    }

    /** A plain value, or a field of a body. */
    private @Nullable Object read(int added, Message message) {
        FieldPath path = rule.added().get(added);
        FieldWriter writer = writers[fields.size() - readers.size() + added];
        try {
            Object root = rootOf(path, message);
            return root instanceof BodyField
                    ? root
                    : writer.plain(readers.get(added).read(root));
        } catch (Throwable failure) {
            return writer.unreadable(failure);
        }
    }

    private @Nullable Object rootOf(FieldPath path, Message message) throws Exception {
        Origin origin = message.origin();
        if (path.root().isAmbient()) {
            return origin == null ? parts.ambient().rootOf(path) : origin.rootOf(path);
        } else if (path.root() == FieldPath.Root.HEADER) {
            return message.headers().get(path.name());
        }
        return (path.root() == FieldPath.Root.JSON || path.root() == FieldPath.Root.VALUE)
                        && rule.from().carries().hasPayload()
                ? message.payload().call()
                : message.details().rootOf(path);
    }

    private BytesOut encode(List<@Nullable Object> values) {
        BytesOut out = new BytesOut(USUAL_BYTES);
        for (int i = 0; i < values.size(); i++) {
            writers[i].write(out, values.get(i));
        }
        return out;
    }

    private int shapeOf(List<@Nullable Object> values) {
        if (onlyShape >= 0) {
            return onlyShape;
        } else if (rule.name().indexOf('{') < 0) {
            onlyShape = register(rule.name());
            return onlyShape;
        }
        if (Derived.PLACEHOLDER
                .matcher(rule.name())
                .results()
                .anyMatch(field -> Value.UNREADABLE.equals(plain(field.group(1), values)))) {
            return NO_NAME;
        }
        String name = Derived.PLACEHOLDER
                .matcher(rule.name())
                .replaceAll(field -> Matcher.quoteReplacement(textOf(field.group(1), values)));
        Integer known = shapes.get(name);
        if (known != null) {
            return known;
        } else if (shapes.size() >= MAX_NAMES) {
            parts.console()
                    .warnOnce(rule.place() + ": more than " + MAX_NAMES + " names; further ones are recorded as gaps");
            return -1;
        }
        return shapes.computeIfAbsent(name, this::register);
    }

    private int register(String channel) {
        return parts.recorder()
                .register(new Shape(
                        channel, fields, rule.from().name() + (rule.onceEffective() ? Shape.ONCE_EFFECTIVE : "")));
    }

    private String textOf(String field, List<@Nullable Object> values) {
        return HostValues.textOf(plain(field, values));
    }

    private @Nullable Object plain(String field, List<@Nullable Object> values) {
        int position = fields.indexOf(field);
        return writers[position].plain(values.get(position));
    }

    public Derived rule() {
        return rule;
    }

    String hits() {
        return rule.name() + " " + hits.sum() + " hits";
    }
}
