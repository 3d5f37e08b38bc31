package io.mdpi.translate;

import io.mdpi.term.Id;
import io.mdpi.term.Term;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * Work that needs one location's trace.
 *
 * @param scopes the locations at which it may be needed; none means any
 * @param callers from how many places it is invoked
 * @param body its term, given the location and a value for each parameter
 */
record Routine(
        String name,
        List<Id> scopes,
        List<String> parameters,
        int callers,
        BiFunction<Id, Map<String, Id>, Term> body) {
    /** The variable for the location, where the body stands on its own. */
    static final String HERE = "l'";

    /** The body with its parameters as variables. */
    Term standalone() {
        return body.apply(new Id.Var(HERE), Placement.asVariables(parameters));
    }

    List<Id> arguments(Map<String, Id> values) {
        return Placement.arguments(parameters, values);
    }

    static <T> List<T> prepend(T first, List<T> rest) {
        return Stream.concat(Stream.of(first), rest.stream()).toList();
    }
}
