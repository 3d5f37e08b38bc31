package io.mdpi.contract;

import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A pattern of entries. */
public sealed interface Expr {
    /**
     * One entry.
     *
     * @param location null for {@code @_}
     * @param offset where it stands in the source
     */
    record Event(
            String channel,
            List<Argument> arguments,
            @Nullable Id location,
            @Nullable Condition where,
            int offset) implements Expr {
        /** The variables that matching this event binds or compares. */
        public Set<String> matched() {
            return variablesAmong(Stream.concat(
                    Stream.ofNullable(location),
                    arguments.stream().flatMap(argument -> Stream.ofNullable(argument.value()))));
        }

        /** Those, and the ones of its condition. */
        public Set<String> mentioned() {
            Set<String> all = matched();
            all.addAll(variablesAmong(where == null ? Stream.empty() : where.ids().stream()));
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

    record Within(Expr body, long nanos) implements Expr {}

    /** With {@code nanos}, {@code not event for duration}. */
    record Not(Event event, @Nullable Long nanos) implements Expr {}

    /** {@code exists} or {@code sum}. */
    record Binder(List<Variable> variables, Expr body) implements Expr {}

    /** A null field is by position, and a null value is {@code _}. */
    record Argument(@Nullable String field, @Nullable Id value) {}

    /**
     * A declared variable.
     *
     * @param id unique in its contract, and usable in a term
     * @param members for {@code sum}, the values that it may take
     */
    record Variable(String name, String id, @Nullable Set<String> members) {}

    /** This expression and all inside it. */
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
        } else if (this instanceof Not not) {
            parts = List.of(not.event());
        } else if (this instanceof Binder binder) {
            parts = List.of(binder.body());
        }
        return Stream.concat(Stream.of(this), parts.stream().flatMap(Expr::all));
    }
}
