package io.mdpi.calculus;

import static java.util.Objects.requireNonNull;

import io.mdpi.term.Id;
import io.mdpi.term.Program;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import io.mdpi.text.InputException;
import io.mdpi.trace.Locations;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A program as a first configuration, with all that is needed to step from it. */
final class Start {
    final Configuration configuration;

    private final Atoms atoms = new Atoms();
    private final Map<String, Program.Definition> definitions = new HashMap<>();
    private final Outside outside;
    private final List<String> spellings = new ArrayList<>();
    private final List<Atom> parts = new ArrayList<>();

    Start(Program program, Outside outside) {
        this.outside = outside;
        program.definitions().forEach(definition -> definitions.put(definition.name(), definition));
        flatten(program.system(), Map.of());
        Set<List<Object>> positions = new HashSet<>();
        for (Atom atom : parts) {
            if (atom.term instanceof Term.Trace trace && !positions.add(List.of(atom.place, trace.index()))) {
                throw new InputException(
                        Spelling.of(atom.place, spellings) + " has two trace entities at " + trace.index());
            }
        }
        configuration = Configuration.normal(atoms, parts, 0, 0, spellings);
    }

    private void flatten(Sys system, Map<String, String> values) {
        Map<String, String> inner = new HashMap<>(values);
        if (system instanceof Sys.Par par) {
            par.parts().forEach(part -> flatten(part, values));
        } else if (system instanceof Sys.New restricted) {
            restricted.names().forEach(name -> inner.put(name, freshName(name)));
            flatten(restricted.body(), inner);
        } else if (system instanceof Sys.Each each) {
            for (String location : covered(
                    outside,
                    each.scopes().stream().map(scope -> valueOf(scope, values)).toList())) {
                inner.put(each.variable(), location);
                flatten(each.body(), inner);
            }
        } else if (system instanceof Sys.Located located) {
            if (parts.size() > 10_000) {
                throw new InputException("the system has more parts than the limit of 10000");
            }
            List<String> variables = List.copyOf(values.keySet());
            Term closed = Rewriter.substitute(
                    located.process(),
                    variables,
                    variables.stream().map(values::get).toList());
            atoms.flatten(valueOf(located.location(), values), closed, null, unused -> freshName("n"), parts);
        }
    }

    private static String valueOf(Id id, Map<String, String> values) {
        return id instanceof Id.Var ? requireNonNull(values.get(id.text())) : id.text();
    }

    private String freshName(String spelling) {
        spellings.add(spelling);
        return Atoms.privateName(spellings.size() - 1);
    }

    static List<String> covered(Outside outside, List<String> scopes) {
        return outside.locations().stream()
                .filter(location ->
                        scopes.isEmpty() || scopes.stream().anyMatch(scope -> Locations.covers(scope, location)))
                .toList();
    }

    List<Transition> transitions(Configuration from) {
        return PreLts.of(atoms, definitions, outside, from);
    }

    int distinctAtoms() {
        return atoms.size();
    }
}
