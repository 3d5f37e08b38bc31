package io.mdpi.term;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** What {@code if} tests in a monitor and {@code where} in a contract. */
public sealed interface Condition {
    record Compare(Id left, Relation relation, Id right) implements Condition {}

    record In(Id value, Set<String> members) implements Condition {}

    /** The whole of the value matches. */
    record Matches(Id value, com.google.re2j.Pattern regex) implements Condition {}

    /** The entries at two positions are surely no further apart in time than this. */
    record Within(Id first, Id last, long nanos) implements Condition {}

    record All(List<Condition> parts) implements Condition {}

    record Any(List<Condition> parts) implements Condition {}

    record Not(Condition part) implements Condition {}

    /** Equality is of text. The others hold only between values that read as numbers. */
    enum Relation {
        EQUAL("="),
        UNEQUAL("!="),
        LESS("<"),
        AT_MOST("<="),
        GREATER(">"),
        AT_LEAST(">=");

        private static final Pattern NUMBER =
                Pattern.compile("[+-]?(\\d{1,2000}(\\.\\d{0,2000})?|\\.\\d{1,2000})([eE][+-]?\\d{1,8})?");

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
            } else if (!NUMBER.matcher(left).matches() || !NUMBER.matcher(right).matches()) {
                return false;
            }
            int order = new BigDecimal(left).compareTo(new BigDecimal(right));
            return order == 0 ? this == AT_MOST || this == AT_LEAST : (order < 0) == (this == LESS || this == AT_MOST);
        }
    }

    /** Supplies what a condition cannot know by itself. */
    interface Facts {
        String textOf(Id id);

        boolean holds(Within window);
    }

    default boolean holds(Facts facts) {
        if (this instanceof Compare compare) {
            return compare.relation().holds(facts.textOf(compare.left()), facts.textOf(compare.right()));
        } else if (this instanceof In in) {
            return in.members().contains(facts.textOf(in.value()));
        } else if (this instanceof Matches matches) {
            return matches.regex().matches(facts.textOf(matches.value()));
        } else if (this instanceof Within window) {
            return facts.holds(window);
        } else if (this instanceof All all) {
            return all.parts().stream().allMatch(part -> part.holds(facts));
        } else if (this instanceof Any any) {
            return any.parts().stream().anyMatch(part -> part.holds(facts));
        }
        return !((Not) this).part().holds(facts);
    }

    /** The same test of other identifiers. */
    default Condition map(UnaryOperator<Id> change) {
        if (this instanceof Compare compare) {
            return new Compare(change.apply(compare.left()), compare.relation(), change.apply(compare.right()));
        } else if (this instanceof In in) {
            return new In(change.apply(in.value()), in.members());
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

    default List<Id> ids() {
        List<Id> ids = new ArrayList<>();
        map(id -> {
            ids.add(id);
            return id;
        });
        return ids;
    }
}
