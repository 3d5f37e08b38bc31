package io.mdpi.contract;

import static java.util.Objects.requireNonNull;

import io.mdpi.text.InputException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * The steps of a contract and the moves between them. Every move reads an entry, so a star of something that can match
 * nothing, as in {@code (E*)*}, cannot loop as it does in the paper's translation.
 */
public final class StepGraph {
    private static final int MAX_STEPS = 2000;
    private static final int MAX_WORK = 200_000;
    private static final int MAX_ABSENCES_OR_WINDOWS = 16;

    private final Contract contract;
    private final Set<String> reported;
    private final Map<Place, Step> steps = new LinkedHashMap<>();
    private final Deque<Place> unexplored = new ArrayDeque<>();
    private final List<Step.Move> starts;
    private int work;

    private record Place(Flow.Node node, Step.Arrival arrival) {}

    private record Walk(Flow.Node node, Step.Arrival arrival, Set<Step.Window> closing) {}

    private StepGraph(Contract contract) {
        this.contract = contract;
        reported = contract.reported().stream().map(Expr.Variable::id).collect(Collectors.toSet());
        starts = moves(Flow.of(contract), new Step.Arrival(true, Set.of(), Set.of(), Set.of(), Set.of()));
        while (!unexplored.isEmpty()) {
            Place place = unexplored.remove();
            Step step = requireNonNull(steps.get(place));
            Step.Arrival before = place.arrival();
            Step.Arrival after = new Step.Arrival(
                    false,
                    plus(before.bound(), step.event().matched()),
                    plus(before.running(), before.starting()),
                    Set.of(),
                    Set.of());
            step.moves.addAll(moves(place.node().next.get(0), after));
        }
        findNeededVariables();
    }

    /** Throws, with the place, if the contract has no clear meaning or is too large. */
    public static StepGraph of(Contract contract) {
        return new StepGraph(contract);
    }

    public List<Step> steps() {
        return List.copyOf(steps.values());
    }

    /** The moves that begin a match. */
    public List<Step.Move> starts() {
        return starts;
    }

    /** The variables that a move takes along. */
    public Set<String> neededBy(Step.Move move) {
        return move.target() != null ? move.target().needed() : move.arrival().bound();
    }

    private List<Step.Move> moves(Flow.Node from, Step.Arrival arrival) {
        Set<Step.Move> moves = new LinkedHashSet<>();
        Set<Walk> seen = new HashSet<>();
        Deque<Walk> walks = new ArrayDeque<>(List.of(new Walk(from, arrival, Set.of())));
        while (!walks.isEmpty()) {
            Walk walk = walks.pop();
            if (++work > MAX_WORK) {
                throw error(contract.offset(), "this contract has more ways to go on than the limit of " + MAX_WORK);
            }
            if (!seen.add(walk)) {
                continue;
            }
            if (walk.node().action instanceof Flow.Match match) {
                Step step = stepAt(walk.node(), match, keeping(walk.arrival(), match.inScope()));
                moves.add(new Step.Move(walk.closing(), step.arrival(), step));
            } else if (walk.node().action instanceof Flow.End) {
                checkEnd(walk.arrival());
                moves.add(new Step.Move(walk.closing(), keeping(walk.arrival(), reported), null));
            } else {
                for (int i = walk.node().next.size() - 1; i >= 0; i--) {
                    walks.push(pass(walk, walk.node().next.get(i)));
                }
            }
        }
        return List.copyOf(moves);
    }

    private Walk pass(Walk walk, Flow.Node next) {
        Step.Arrival at = walk.arrival();
        Set<String> bound = at.bound();
        Set<Step.Window> running = at.running();
        Set<Step.Window> starting = at.starting();
        Set<Expr.Not> absences = at.absences();
        Set<Step.Window> closing = walk.closing();
        Flow.Action action = walk.node().action;
        if (action instanceof Flow.Declare declare) {
            for (Expr.Not absence : absences) {
                if (!Collections.disjoint(absence.event().mentioned(), declare.variables())) {
                    throw error(
                            absence.event().offset(),
                            "the star declares this absence's variable anew before the next event; declare it outside the star");
                }
            }
            bound = minus(bound, declare.variables());
        } else if (action instanceof Flow.Open open) {
            starting = plus(starting, Set.of(open.window()));
        } else if (action instanceof Flow.Close close && starting.contains(close.window())) {
            starting = minus(starting, Set.of(close.window()));
        } else if (action instanceof Flow.Close close) {
            running = minus(running, Set.of(close.window()));
            closing = plus(closing, Set.of(close.window()));
        } else if (action instanceof Flow.Forbid forbid) {
            absences = plus(absences, Set.of(forbid.absence()));
        }
        if (Math.max(absences.size(), running.size() + starting.size()) > MAX_ABSENCES_OR_WINDOWS) {
            throw error(
                    contract.offset(), "more absences or windows at once than the limit of " + MAX_ABSENCES_OR_WINDOWS);
        }
        return new Walk(next, new Step.Arrival(at.first(), bound, running, starting, absences), closing);
    }

    private static Step.Arrival keeping(Step.Arrival at, Set<String> wanted) {
        Set<String> kept = new HashSet<>(wanted);
        at.absences().forEach(absence -> kept.addAll(absence.event().mentioned()));
        kept.retainAll(at.bound());
        return new Step.Arrival(at.first(), new TreeSet<>(kept), at.running(), at.starting(), at.absences());
    }

    private Step stepAt(Flow.Node node, Flow.Match match, Step.Arrival arrival) {
        Place place = new Place(node, arrival);
        Step step = steps.get(place);
        if (step == null) {
            Set<String> bound = plus(arrival.bound(), match.event().matched());
            requireBound(match.event(), bound, "this event or an earlier one");
            for (Expr.Not absence : arrival.absences()) {
                requireBound(absence.event(), bound, "an earlier event, or the one that follows");
                if (absence.nanos() != null && !arrival.first()) {
                    throw error(
                            absence.event().offset(),
                            "an absence between two events takes no for; to limit the time between them, use within");
                }
            }
            if (steps.size() == MAX_STEPS) {
                throw error(contract.offset(), "this contract unfolds past the limit of " + MAX_STEPS + " steps");
            }
            step = new Step(steps.size() + 1, match.event(), arrival);
            steps.put(place, step);
            unexplored.add(place);
        }
        return step;
    }

    private void checkEnd(Step.Arrival arrival) {
        if (arrival.first()) {
            throw error(
                    contract.offset(), "this contract can match no entries at all, so every trace would violate it");
        }
        for (Expr.Not absence : arrival.absences()) {
            if (absence.nanos() == null) {
                throw error(
                        absence.event().offset(), "a contract cannot end in not without a deadline, such as: for 5s");
            }
            requireBound(absence.event(), arrival.bound(), "an earlier event");
        }
    }

    private void requireBound(Expr.Event event, Set<String> bound, String binder) {
        for (String variable : minus(event.mentioned(), bound)) {
            throw error(
                    event.offset(),
                    "the variable "
                            + requireNonNull(contract.variables().get(variable)).name() + " must be bound by "
                            + binder);
        }
    }

    private void findNeededVariables() {
        List<Step> backwards = new ArrayList<>(steps.values());
        Collections.reverse(backwards);
        for (boolean changed = true; changed; ) {
            changed = false;
            for (Step step : backwards) {
                Set<String> used = step.event().mentioned();
                step.arrival()
                        .absences()
                        .forEach(absence -> used.addAll(absence.event().mentioned()));
                step.moves.forEach(move -> used.addAll(neededBy(move)));
                used.retainAll(step.arrival().bound());
                changed |= step.needed.addAll(used);
            }
        }
    }

    private InputException error(int offset, String cause) {
        return contract.source().error(offset, cause);
    }

    private static <T> Set<T> plus(Set<T> set, Set<T> more) {
        Set<T> union = new LinkedHashSet<>(set);
        union.addAll(more);
        return union;
    }

    private static <T> Set<T> minus(Set<T> set, Set<T> less) {
        Set<T> rest = new LinkedHashSet<>(set);
        rest.removeAll(less);
        return rest;
    }
}
