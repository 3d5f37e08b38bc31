package io.mdpi.exercise;

import io.mdpi.contract.Expr;
import io.mdpi.explain.Senders;
import io.mdpi.runtime.code.FieldCondition;
import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Counts the entries that fit one step, taken alone. */
final class StepCounter {
    private final Steps.Step step;
    private final @Nullable FieldCondition condition;
    private final List<Watch> watches = new ArrayList<>();
    private long seen;
    private long matched;
    private boolean isReceived;

    private record Watch(int argument, SharedValue.Side values) {}

    StepCounter(Steps.Step step, Map<String, Expr.Variable> variables) {
        this.step = step;
        List<String> names = new ArrayList<>();
        List<Condition> parts = new ArrayList<>();
        for (Expr.Argument argument : step.event().fields()) {
            Id value = argument.value();
            if (value instanceof Id.Var && !names.contains(value.text())) {
                names.add(value.text());
                Expr.Variable variable = variables.get(value.text());
                if (variable != null && variable.values() != null) {
                    parts.add(new Condition.Among(value, variable.values()));
                }
            } else {
                // No contract can have a variable of this name.
                Id field = new Id.Var("#" + names.size());
                names.add(field.text());
                if (value != null) {
                    parts.add(new Condition.Compare(field, Condition.Relation.EQUAL, value));
                }
            }
        }
        parts.addAll(step.ownConditions());
        condition = parts.isEmpty() ? null : new FieldCondition(new Condition.All(parts), names);
    }

    /** Comes before any entry. */
    void watch(int argument, SharedValue.Side values) {
        watches.add(new Watch(argument, values));
    }

    private boolean covers(String location) {
        return step.scopes().isEmpty() || step.scopes().stream().anyMatch(scope -> Locations.covers(scope, location));
    }

    /** Null when entries of this shape never fit. */
    @Nullable
    Fit fit(String location, Shape shape) {
        int[] positions = covers(location) ? step.event().positionsIn(shape) : null;
        if (positions == null) {
            return null;
        }
        isReceived |= Senders.isReceipt(shape.channel(), shape.sender());
        return new Fit(positions);
    }

    Exercise.Count count(Exercise.Reach reach) {
        return new Exercise.Count(seen, matched, reach, isReceived);
    }

    /** The step, fitted to one shape. */
    final class Fit {
        private final int[] positions;
        private final int[] read;
        private boolean isWatched = !watches.isEmpty();

        private Fit(int[] positions) {
            this.positions = positions;
            read = IntStream.range(0, positions.length)
                    .filter(i -> step.event().fields().get(i).value() != null)
                    .map(i -> positions[i])
                    .toArray();
        }

        boolean needsValues() {
            return condition != null || isWatched;
        }

        /** For so many readable entries, unless it needs their values. */
        void countAll(int entries) {
            seen += entries;
            matched += entries;
        }

        void count(List<Value> values, boolean hasUnreadable) {
            if (hasUnreadable && cannotRead(values)) {
                return;
            }
            seen++;
            boolean matches = condition == null || condition.holds(values, positions);
            matched += matches ? 1 : 0;
            if (isWatched && (matches || step.role() != Steps.Role.TRIGGER)) {
                tellWatches(values);
            }
        }

        private boolean cannotRead(List<Value> values) {
            return IntStream.of(read).anyMatch(position -> values.get(position).kind() == Value.Kind.UNREADABLE);
        }

        private void tellWatches(List<Value> values) {
            isWatched = false;
            for (Watch watch : watches) {
                if (!watch.values().isOver()) {
                    isWatched = true;
                    watch.values().add(values.get(positions[watch.argument()]).text());
                }
            }
        }
    }
}
