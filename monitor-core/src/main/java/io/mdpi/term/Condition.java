package io.mdpi.term;

import io.mdpi.value.Numerals;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/** What {@code if} tests in a monitor and {@code where} in a contract. */
public sealed interface Condition {
    record Compare(Id left, Relation relation, Id right) implements Condition {}

    record In(Id value, Set<String> members) implements Condition {}

    /** As {@link In}, for constants of which some spell numbers. */
    record Among(Id value, List<Id> members) implements Condition {}

    /** Compares numbers, of which at least one is computed. */
    record Calculate(Quantity left, Relation relation, Quantity right) implements Condition {}

    /** The entries at two positions are surely at least this far apart in time. */
    record Lasting(Id first, Id last, long nanos) implements Condition {}

    /** The whole of the value matches. */
    record Matches(Id value, com.google.re2j.Pattern regex) implements Condition {}

    /** The entries at two positions are surely no further apart in time than this. */
    record Within(Id first, Id last, long nanos) implements Condition {}

    record All(List<Condition> parts) implements Condition {}

    record Any(List<Condition> parts) implements Condition {}

    record Not(Condition part) implements Condition {}

    /** Those of order hold only between values that read as numbers. */
    enum Relation {
        EQUAL("="),
        UNEQUAL("!="),
        LESS("<"),
        AT_MOST("<="),
        GREATER(">"),
        AT_LEAST(">=");

        private final String symbol;

        Relation(String symbol) {
            this.symbol = symbol;
        }

        public String symbol() {
            return symbol;
        }

        boolean holds(String left, String right) {
            if (this == EQUAL || this == UNEQUAL) {
                return left.equals(right) == (this == EQUAL);
            }
            BigDecimal one = Numerals.read(left);
            BigDecimal other = Numerals.read(right);
            if (one == null || other == null) {
                return false;
            }
            int order = one.compareTo(other);
            return order == 0 ? this == AT_MOST || this == AT_LEAST : (order < 0) == (this == LESS || this == AT_MOST);
        }
    }

    /** Supplies what a condition cannot know by itself. */
    interface Facts {
        String textOf(Id id);

        boolean holds(Within window);
    }

    /**
     * In the calculus, where values are names.
     *
     * @throws UnsupportedOperationException for {@link Calculate} and {@link Lasting}, which need real traces
     */
    default boolean holds(Facts facts) {
        if (this instanceof Compare compare) {
            return compare.relation().holds(facts.textOf(compare.left()), facts.textOf(compare.right()));
        } else if (this instanceof In in) {
            return in.members().contains(facts.textOf(in.value()));
        } else if (this instanceof Among among) {
            return among.members().stream().map(Id::text).anyMatch(facts.textOf(among.value())::equals);
        } else if (this instanceof Matches matches) {
            return matches.regex().matches(facts.textOf(matches.value()));
        } else if (this instanceof Within window) {
            return facts.holds(window);
        } else if (this instanceof All all) {
            return all.parts().stream().allMatch(part -> part.holds(facts));
        } else if (this instanceof Any any) {
            return any.parts().stream().anyMatch(part -> part.holds(facts));
        } else if (this instanceof Not not) {
            return !not.part().holds(facts);
        }
        throw new UnsupportedOperationException("names have no arithmetic and no times");
    }

    /** The same test of other identifiers. */
    default Condition map(UnaryOperator<Id> change) {
        if (this instanceof Compare compare) {
            return new Compare(change.apply(compare.left()), compare.relation(), change.apply(compare.right()));
        } else if (this instanceof In in) {
            return new In(change.apply(in.value()), in.members());
        } else if (this instanceof Among among) {
            return new Among(change.apply(among.value()), among.members());
        } else if (this instanceof Calculate sides) {
            return new Calculate(
                    sides.left().map(change), sides.relation(), sides.right().map(change));
        } else if (this instanceof Lasting span) {
            return new Lasting(change.apply(span.first()), change.apply(span.last()), span.nanos());
        } else if (this instanceof Matches matches) {
            return new Matches(change.apply(matches.value()), matches.regex());
        } else if (this instanceof Within window) {
            return new Within(change.apply(window.first()), change.apply(window.last()), window.nanos());
        } else if (this instanceof All all) {
            return new All(all.parts().stream().map(part -> part.map(change)).toList());
        } else if (this instanceof Any any) {
            return new Any(any.parts().stream().map(part -> part.map(change)).toList());
        }
        return new Not(((Not) this).part().map(change));
    }

    /** Whether it compares numbers anywhere, and so can meet a value that is none. */
    default boolean needsNumbers() {
        if (this instanceof All all) {
            return all.parts().stream().anyMatch(Condition::needsNumbers);
        } else if (this instanceof Any any) {
            return any.parts().stream().anyMatch(Condition::needsNumbers);
        } else if (this instanceof Compare compare) {
            return compare.relation() != Relation.EQUAL && compare.relation() != Relation.UNEQUAL;
        }
        return this instanceof Calculate
                || (this instanceof Not not && not.part().needsNumbers());
    }

    /** The conditions that must all hold. */
    default List<Condition> conjuncts() {
        return this instanceof All all
                ? all.parts().stream()
                        .flatMap(part -> part.conjuncts().stream())
                        .toList()
                : List.of(this);
    }

    default List<Id> ids() {
        List<Id> ids = new ArrayList<>();
        map(id -> {
            ids.add(id);
            return id;
        });
        return ids;
    }
}
