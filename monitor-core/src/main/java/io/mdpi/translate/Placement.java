package io.mdpi.translate;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.term.Id;
import io.mdpi.term.Program;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A strategy: where routines run, and how a monitor hands over to one. */
abstract class Placement {
    static final Id ZERO = new Id.Name("0");

    final List<Program.Definition> definitions = new ArrayList<>();

    // Bodies are written from a queue, so that a long contract needs no deep recursion.
    private final Deque<Runnable> unwritten = new ArrayDeque<>();
    private final Set<String> written = new HashSet<>();

    static Placement of(Strategy strategy, String hub, Contract contract) {
        return switch (strategy) {
            case ORCHESTRATED -> new Orchestrated(new Listeners(contract), hub);
            case CHOREOGRAPHED -> new Choreographed(new Listeners(contract));
            case MIGRATING -> new Migrating();
        };
    }

    /** Hands over to a routine at a location. */
    abstract Term invoke(Routine routine, Id location, Map<String, Id> values);

    /** Begins a first step at each location of the scopes. */
    abstract Sys begin(Routine routine, List<Id> scopes, Function<Id, Map<String, Id>> values);

    /** The whole system, once every routine has been written. */
    abstract Sys assemble(List<Sys> beginnings);

    /** Reports from a location that the match has been to, if monitors run at the locations at all. */
    Term returnTo(Id location, Routine report, Map<String, Id> values) {
        return invoke(report, location, values);
    }

    /** Calls a definition, which runs wherever its caller is. */
    Term call(String name, List<String> parameters, Map<String, Id> values, Function<Map<String, Id>, Term> body) {
        once(
                name,
                () -> definitions.add(new Program.Definition(name, parameters, body.apply(asVariables(parameters)))));
        return new Term.Call(name, arguments(parameters, values));
    }

    void once(String name, Runnable write) {
        if (written.add(name)) {
            unwritten.add(write);
        }
    }

    Sys finish(List<Sys> beginnings) {
        while (!unwritten.isEmpty()) {
            unwritten.remove().run();
        }
        return assemble(beginnings);
    }

    /** A monitor at each location of the scopes. */
    static Sys atEach(List<Id> scopes, Function<Id, Term> monitor) {
        Id here = new Id.Var(Routine.HERE);
        return new Sys.Each(
                Routine.HERE, scopes, new Sys.Located(here, new Term.Monitor(monitor.apply(here), here, ZERO)));
    }

    static Map<String, Id> asVariables(List<String> names) {
        return names.stream().collect(Collectors.toMap(name -> name, Id.Var::new));
    }

    static List<Id> arguments(List<String> parameters, Map<String, Id> values) {
        return parameters.stream()
                .map(name -> requireNonNull(values.get(name), name))
                .toList();
    }
}
