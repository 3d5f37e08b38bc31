package io.mdpi.runtime.prefilter;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.contract.Expr;
import io.mdpi.runtime.code.FieldCondition;
import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Shape;
import io.mdpi.value.Numerals;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What an event demands of an entry taken alone: its location, its form, its constants, and conditions on the variables that it binds. */
final class EventTest {
    private static final int MAX_PLAIN_LENGTH = 24;

    private final Expr.Event event;
    private final @Nullable FieldCondition condition;

    /** The values of the {@code bound} variables come from other entries, and may be spelt otherwise there. */
    EventTest(Expr.Event event, Set<String> bound, Contract contract) {
        this.event = event;
        List<String> names = new ArrayList<>();
        List<Condition> parts = new ArrayList<>();
        for (Expr.Argument argument : event.fields()) {
            Id value = argument.value();
            // No contract can have a variable of this name.
            Id field = new Id.Var("#" + names.size());
            boolean isFree = value instanceof Id.Var && !bound.contains(value.text());
            if (value != null && isFree && !names.contains(value.text())) {
                field = value;
                List<Id> members =
                        requireNonNull(contract.variables().get(value.text())).values();
                if (members != null) {
                    parts.add(new Condition.Among(value, members));
                }
            } else if (value != null && (isFree || !(value instanceof Id.Var))) {
                parts.add(new Condition.Compare(field, Condition.Relation.EQUAL, value));
            }
            names.add(field.text());
        }
        Stream.ofNullable(event.where())
                .flatMap(where -> where.conjuncts().stream())
                .filter(part ->
                        part.ids().stream().allMatch(id -> !(id instanceof Id.Var) || names.contains(id.text())))
                .forEach(parts::add);
        condition = parts.isEmpty() ? null : new FieldCondition(new Condition.All(parts), names);
    }

    static boolean isPlainNumber(String text) {
        return text.length() <= MAX_PLAIN_LENGTH
                && text.indexOf('e') < 0
                && text.indexOf('E') < 0
                && Numerals.isJson(text);
    }

    static boolean mayBeAt(Expr.Event event, String location) {
        Id scope = event.location();
        return scope == null || scope instanceof Id.Var || Locations.covers(scope.text(), location);
    }

    /** Where its arguments are in such entries; null if they never match. */
    int @Nullable [] positions(String location, Shape shape) {
        return mayBeAt(event, location) ? event.positionsIn(shape) : null;
    }

    /** Null if the form is all that it demands. */
    @Nullable
    FieldCondition condition() {
        return condition;
    }
}
