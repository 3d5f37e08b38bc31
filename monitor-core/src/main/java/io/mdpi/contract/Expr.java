package io.mdpi.contract;

import io.mdpi.syntax.Span;
import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import io.mdpi.term.Quantity;
import io.mdpi.trace.Shape;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A pattern of entries. */
public sealed interface Expr {
    /**
     * One entry.
     *
     * @param channel null for {@code _}
     * @param arguments null for {@code (..)}
     * @param location null for {@code @_}
     * @param totals those that its condition uses
     * @param offset where it stands in the source
     * @param text as it is written, on one line
     */
    record Event(
            @Nullable String channel,
            @Nullable List<Argument> arguments,
            @Nullable Id location,
            @Nullable Condition where,
            List<Total> totals,
            int offset,
            String text)
            implements Expr {
        /** Its arguments, if it names any. */
        public List<Argument> fields() {
            return arguments == null ? List.of() : arguments;
        }

        /** Where the entries of a shape have its arguments; null if they lack its channel or its fields. */
        public int @Nullable [] positionsIn(Shape shape) {
            List<Argument> named = fields();
            boolean isByPosition =
                    arguments != null && (named.isEmpty() || named.get(0).field() == null);
            if ((channel != null && !channel.equals(shape.channel()))
                    || (isByPosition && named.size() != shape.fields().size())) {
                return null;
            }
            int[] positions = IntStream.range(0, named.size())
                    .map(i -> isByPosition
                            ? i
                            : shape.fields().indexOf(named.get(i).field()))
                    .toArray();
            return IntStream.of(positions).anyMatch(position -> position < 0) ? null : positions;
        }

        /** The variables that matching this event binds or compares. */
        public Set<String> matched() {
            return variablesAmong(Stream.concat(
                    Stream.ofNullable(location),
                    fields().stream().flatMap(argument -> Stream.ofNullable(argument.value()))));
        }

        /** The variables that its condition tests itself, outside its totals. */
        public Set<String> tested() {
            Set<String> all = variablesAmong(where == null ? Stream.empty() : where.ids().stream());
            totals.forEach(total -> all.remove(total.tally()));
            return all;
        }

        /** All of its variables, and those of its totals. */
        public Set<String> mentioned() {
            Set<String> all = matched();
            all.addAll(tested());
            totals.forEach(total -> all.addAll(total.mentioned()));
            return all;
        }

        private static Set<String> variablesAmong(Stream<Id> ids) {
            return ids.filter(Id.Var.class::isInstance).map(Id::text).collect(Collectors.toCollection(TreeSet::new));
        }
    }

    record Sequence(List<Expr> steps) implements Expr {}

    record Choice(List<Expr> options) implements Expr {}

    record Star(Expr body) implements Expr {}

    record Times(Expr body, int count, int offset) implements Expr {}

    /** {@code lasting least within most}. Without the first it is 0, and without the second null. */
    record Within(Expr body, long least, @Nullable Long most) implements Expr {}

    /** With a span, {@code not event for span}. */
    record Not(Event event, @Nullable Span span) implements Expr {
        /** Its longest duration, if it has one. */
        public @Nullable Long nanos() {
            return span == null ? null : span.most();
        }
    }

    /**
     * A total in the condition of an event.
     *
     * @param tally the variable that stands for it there
     * @param value null for a count
     * @param nanos null for all the past
     */
    record Total(
            String tally,
            Quantity.Kind kind,
            @Nullable String value,
            Event event,
            @Nullable Long nanos) {
        public Set<String> mentioned() {
            Set<String> all = event.mentioned();
            Stream.ofNullable(value).forEach(all::add);
            return all;
        }
    }

    /** {@code exists} or {@code sum}. */
    record Binder(List<Variable> variables, Expr body) implements Expr {}

    /** A null field is by position, and a null value is {@code _}. */
    record Argument(@Nullable String field, @Nullable Id value) {}

    /**
     * A declared variable.
     *
     * @param id unique in its contract, and usable in a term
     * @param values for {@code sum}, the constants that it may take
     */
    record Variable(String name, String id, @Nullable List<Id> values) {
        /** The texts of its values. */
        public @Nullable Set<String> members() {
            return values == null
                    ? null
                    : new LinkedHashSet<>(values.stream().map(Id::text).toList());
        }
    }

    /** This expression and all inside it, but for the events of absences and totals. */
    default Stream<Expr> all() {
        List<? extends Expr> parts = List.of();
        if (this instanceof Sequence sequence) {
            parts = sequence.steps();
        } else if (this instanceof Choice choice) {
            parts = choice.options();
        } else if (this instanceof Star star) {
            parts = List.of(star.body());
        } else if (this instanceof Times times) {
            parts = List.of(times.body());
        } else if (this instanceof Within window) {
            parts = List.of(window.body());
        } else if (this instanceof Binder binder) {
            parts = List.of(binder.body());
        }
        return Stream.concat(Stream.of(this), parts.stream().flatMap(Expr::all));
    }
}
