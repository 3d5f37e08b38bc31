package io.mdpi.runtime.prefilter;

import io.mdpi.contract.Contract;
import io.mdpi.contract.Expr;
import io.mdpi.contract.Step;
import io.mdpi.contract.StepGraph;
import io.mdpi.runtime.split.ContractKey;
import io.mdpi.syntax.Span;
import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import io.mdpi.term.Quantity;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A contract with less detail: its steps, the windows around them, and the absences that can be judged by key alone. Whatever is left
 * out can only let more matches through.
 *
 * @param places by bit of a key's state, what matches wait for there: a step, or the end of a final absence
 * @param starts the bits of the steps that begin a match
 * @param opensWindow the bits of the steps that begin a window
 * @param numeric the variables that conditions use as numbers
 */
record Outline(List<Place> places, List<Guard> guards, long starts, long opensWindow, Set<String> numeric) {
    static final int MAX_PLACES = 46;
    static final int MAX_GUARDS = 8;
    static final int NONE = -1;

    /** With more, whole numbers of a usual size could pass the limit of digits. */
    private static final int MAX_OPERANDS = 20;

    /** {@code step} is null after the last one. {@code guard} is the number of the absence before it. */
    record Place(@Nullable Step step, List<Move> moves, int guard) {}

    /** {@code target} is a place, or NONE if the match is complete. The windows that end here last from least to most. */
    record Move(int target, long least, long most) {}

    /** An absence before a place. {@code nanos} is how far in time it reaches. */
    record Guard(int place, Expr.Event event, Kind kind, long nanos) {}

    /** Where the interval of an absence lies. */
    enum Kind {
        BEFORE_FIRST,
        BETWEEN,
        AFTER_LAST
    }

    /** Null for a contract that has totals, too many steps, or arithmetic whose warnings cannot be foreseen. */
    static @Nullable Outline of(Contract contract, ContractKey key) {
        StepGraph graph = StepGraph.of(contract);
        List<Step> steps = graph.steps();
        Set<String> numeric = new HashSet<>();
        boolean isPlain = contract.events().stream()
                .allMatch(event -> event.where() == null || collectNumeric(event.where(), numeric));
        if (!isPlain
                || !contract.totals().isEmpty()
                || steps.size() > MAX_PLACES
                || contract.events().stream()
                        .anyMatch(
                                event -> event.location() instanceof Id.Var place && numeric.contains(place.text()))) {
            return null;
        }
        List<Place> places = new ArrayList<>();
        List<Place> ends = new ArrayList<>();
        List<Guard> guards = new ArrayList<>();
        long starts = 0;
        long opensWindow = 0;
        for (Step step : steps) {
            List<Move> moves = new ArrayList<>();
            for (Step.Move move : step.moves()) {
                int target = move.target() != null ? steps.indexOf(move.target()) : NONE;
                int end = steps.size() + ends.size();
                int guard =
                        target == NONE && end < MAX_PLACES ? guard(end, move.arrival(), contract, key, guards) : NONE;
                if (guard != NONE) {
                    ends.add(new Place(null, List.of(), guard));
                }
                moves.add(moveTo(guard != NONE ? end : target, move.closing()));
            }
            starts |= step.arrival().first() ? 1L << places.size() : 0;
            opensWindow |= step.arrival().starting().isEmpty() ? 0 : 1L << places.size();
            places.add(new Place(step, moves, guard(places.size(), step.arrival(), contract, key, guards)));
        }
        places.addAll(ends);
        return new Outline(places, guards, starts, opensWindow, numeric);
    }

    private static Move moveTo(int target, Set<Step.Window> closing) {
        long least = 0;
        long most = Long.MAX_VALUE;
        for (Step.Window window : closing) {
            least = Math.max(least, window.least());
            most = Math.min(most, Objects.requireNonNullElse(window.most(), most));
        }
        return new Move(target, least, most);
    }

    /** Adds the first absence of an arrival that can be judged, and returns its number. */
    private static int guard(int place, Step.Arrival arrival, Contract contract, ContractKey key, List<Guard> guards) {
        for (Expr.Not absence : arrival.absences()) {
            Span span = absence.span();
            if (guards.size() < MAX_GUARDS
                    && (span == null || span.least() == 0)
                    && dependsOnKeyAlone(absence.event(), contract, key)) {
                Kind kind = arrival.first() ? Kind.BEFORE_FIRST : span == null ? Kind.BETWEEN : Kind.AFTER_LAST;
                guards.add(new Guard(
                        place, absence.event(), kind, Objects.requireNonNullElse(absence.nanos(), Long.MAX_VALUE)));
                return guards.size() - 1;
            }
        }
        return NONE;
    }

    private static boolean dependsOnKeyAlone(Expr.Event event, Contract contract, ContractKey key) {
        Set<String> locals = contract.locals();
        List<String> others = new ArrayList<>();
        event.fields().forEach(argument -> {
            if (argument.value() instanceof Id.Var variable) {
                others.add(variable.text());
            }
        });
        key.variables().forEach(others::remove);
        return !(event.location() instanceof Id.Var)
                && locals.containsAll(others)
                && others.containsAll(event.tested());
    }

    /** False if a comparison could warn of a stranger although all of its variables are plain numbers. */
    private static boolean collectNumeric(Condition condition, Set<String> numeric) {
        if (condition instanceof Condition.All all) {
            return all.parts().stream().allMatch(part -> collectNumeric(part, numeric));
        } else if (condition instanceof Condition.Any any) {
            return any.parts().stream().allMatch(part -> collectNumeric(part, numeric));
        } else if (condition instanceof Condition.Not not) {
            return collectNumeric(not.part(), numeric);
        } else if (!condition.needsNumbers()) {
            return true;
        }
        List<Id> operands = condition.ids();
        operands.stream().filter(Id.Var.class::isInstance).map(Id::text).forEach(numeric::add);
        return operands.size() <= MAX_OPERANDS
                && operands.stream().allMatch(id -> id instanceof Id.Var || EventTest.isPlainNumber(id.text()))
                && !(condition instanceof Condition.Calculate sides
                        && (hasRank(sides.left()) || hasRank(sides.right())));
    }

    private static boolean hasRank(Quantity quantity) {
        return quantity instanceof Quantity.Rank
                || (quantity instanceof Quantity.Abs abs && hasRank(abs.inner()))
                || (quantity instanceof Quantity.Apply apply && (hasRank(apply.left()) || hasRank(apply.right())));
    }
}
