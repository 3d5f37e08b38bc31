package io.mdpi.exercise;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.contract.Expr;
import io.mdpi.explain.NameCheck;
import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The events of a contract in the order of its text, each with the part that it plays. It does not change. */
final class Steps {
    private final Contract contract;
    private final Set<String> locals;
    private final List<Step> all = new ArrayList<>();
    private final List<Link> links = new ArrayList<>();
    private final IdentityHashMap<Expr.Event, Integer> numbers = new IdentityHashMap<>();

    enum Role {
        /** It leads up to what is forbidden, so nothing is tested until an entry has its values. */
        TRIGGER,
        /** It ends a contract with no absence. In a healthy run its entries come, but never with the values asked for. */
        FORBIDDEN,
        ABSENT,
        TOTAL
    }

    /** {@code scopes} are the location names that it may be at; none means any. */
    record Step(Expr.Event event, Role role, List<String> scopes) {
        String label() {
            int own = ownConditions().size();
            String caveat = own == conjuncts(event.where()).count()
                    ? ""
                    : ", counted without " + (own == 0 ? "" : "part of ") + "its condition";
            return (role == Role.ABSENT ? "not " : role == Role.TOTAL ? "total of " : "") + event.text() + caveat;
        }

        /** The parts of its condition that need nothing but the fields of its own entry. */
        List<Condition> ownConditions() {
            List<Id> own = event.fields().stream()
                    .flatMap(argument -> Stream.ofNullable(argument.value()))
                    .toList();
            return conjuncts(event.where())
                    .filter(part -> part.ids().stream().allMatch(id -> !(id instanceof Id.Var) || own.contains(id)))
                    .toList();
        }

        private static Stream<Condition> conjuncts(@Nullable Condition condition) {
            return condition == null ? Stream.empty() : condition.conjuncts().stream();
        }
    }

    /** An argument of a step. */
    record Use(int step, int argument) {}

    /** Two steps that must agree on a variable: the first that has it, and a later one. */
    record Link(String variable, Use first, Use later) {}

    Steps(Contract contract) {
        this.contract = contract;
        locals = contract.locals();
        walk(contract.never(), true, new HashMap<>());
    }

    Contract contract() {
        return contract;
    }

    List<Step> all() {
        return all;
    }

    List<Link> links() {
        return links;
    }

    private void walk(Expr expr, boolean isEnd, Map<String, Use> firstUses) {
        if (expr instanceof Expr.Event event) {
            add(event, isEnd ? Role.FORBIDDEN : Role.TRIGGER, firstUses);
            event.totals().forEach(total -> add(total.event(), Role.TOTAL, firstUses));
        } else if (expr instanceof Expr.Not not) {
            add(not.event(), Role.ABSENT, firstUses);
        } else if (expr instanceof Expr.Sequence sequence) {
            boolean hasAbsence = sequence.all().anyMatch(Expr.Not.class::isInstance);
            for (int i = 0; i < sequence.steps().size(); i++) {
                walk(
                        sequence.steps().get(i),
                        isEnd && !hasAbsence && i == sequence.steps().size() - 1,
                        firstUses);
            }
        } else if (expr instanceof Expr.Choice choice) {
            // One option need not agree with another.
            Map<String, Use> before = Map.copyOf(firstUses);
            for (Expr option : choice.options()) {
                Map<String, Use> own = new HashMap<>(before);
                walk(option, isEnd, own);
                own.forEach(firstUses::putIfAbsent);
            }
        } else {
            walk(bodyOf(expr), isEnd, firstUses);
        }
    }

    private void add(Expr.Event event, Role role, Map<String, Use> firstUses) {
        int number = all.size();
        numbers.put(event, number);
        all.add(new Step(event, role, NameCheck.scopesOf(contract, event)));
        for (int i = 0; i < event.fields().size(); i++) {
            if (event.fields().get(i).value() instanceof Id.Var variable && !locals.contains(variable.text())) {
                Use use = new Use(number, i);
                Use first = firstUses.putIfAbsent(variable.text(), use);
                if (first != null && first.step() != number) {
                    String name = requireNonNull(contract.variables().get(variable.text()))
                            .name();
                    links.add(new Link(name, first, use));
                }
            }
        }
    }

    /** Whether some way through the contract needs no plain events but these. */
    boolean hasWayThrough(IntPredicate occurred) {
        return hasWay(contract.never(), occurred);
    }

    private boolean hasWay(Expr expr, IntPredicate occurred) {
        if (expr instanceof Expr.Event event) {
            return occurred.test(requireNonNull(numbers.get(event)));
        } else if (expr instanceof Expr.Sequence sequence) {
            return sequence.steps().stream().allMatch(step -> hasWay(step, occurred));
        } else if (expr instanceof Expr.Choice choice) {
            return choice.options().stream().anyMatch(option -> hasWay(option, occurred));
        }
        return expr instanceof Expr.Not
                || expr instanceof Expr.Star
                || (expr instanceof Expr.Times times && times.count() == 0)
                || hasWay(bodyOf(expr), occurred);
    }

    private static Expr bodyOf(Expr expr) {
        if (expr instanceof Expr.Star star) {
            return star.body();
        } else if (expr instanceof Expr.Times times) {
            return times.body();
        }
        return expr instanceof Expr.Within window ? window.body() : ((Expr.Binder) expr).body();
    }
}
