package io.mdpi.contract;

import io.mdpi.term.Id;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds contracts whose partial matches can pile up for ever. */
public final class Growth {
    private Growth() {}

    /** A warning that names the first step at which they do, if any does. */
    public static Optional<String> warning(Contract contract) {
        Map<String, Expr.Variable> variables = contract.variables();
        // A member of a set, or a variable that only ever names a location, has few values.
        Set<String> fromData = contract.events().stream()
                .flatMap(event -> event.arguments().stream())
                .map(Expr.Argument::value)
                .filter(Id.Var.class::isInstance)
                .map(Id::text)
                .collect(Collectors.toSet());
        for (Step step : StepGraph.of(contract).steps()) {
            List<String> unbounded = step.needed().stream()
                    .filter(fromData::contains)
                    .map(variables::get)
                    .filter(variable -> variable.members() == null)
                    .map(Expr.Variable::name)
                    .toList();
            if (step.arrival().running().isEmpty() && !unbounded.isEmpty()) {
                return Optional.of(contract.source().place(step.event().offset()) + ": the state of " + contract.name()
                        + " can grow for ever: a monitor waits here for each value of "
                        + String.join(" and ", unbounded) + ". Bound it with within, such as: within 1h");
            }
        }
        return Optional.empty();
    }
}
