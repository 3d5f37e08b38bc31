package io.mdpi.calculus;

import io.mdpi.syntax.Printer;
import io.mdpi.term.Id;
import io.mdpi.term.Term;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Names and trace sets as people read them. */
final class Spelling {
    private Spelling() {}

    /** A private name is shown as in the file, with a number when another has the same spelling. */
    static String of(String name, List<String> spellings) {
        if (!Atoms.isPrivate(name)) {
            return Atoms.isPublished(name) ? name.substring(1) : Printer.name(name);
        }
        int number = Atoms.numberOf(name);
        int earlier = Collections.frequency(spellings.subList(0, number), spellings.get(number));
        return spellings.get(number) + (earlier == 0 ? "" : "'" + (earlier + 1));
    }

    /** The trace entities of a configuration, as a system, by location and index. */
    static String traces(Configuration configuration) {
        List<String> restricted = new ArrayList<>();
        List<String> spellings = new ArrayList<>();
        UnaryOperator<String> show = name -> {
            if (Atoms.isPrivate(name) && !restricted.contains(name)) {
                restricted.add(name);
                spellings.add(configuration.spellings.get(Atoms.numberOf(name)));
            }
            return of(Atoms.isPrivate(name) ? Atoms.privateName(restricted.indexOf(name)) : name, spellings);
        };
        SortedMap<String, SortedMap<Long, Term.Trace>> traces = new TreeMap<>();
        for (Atom atom : configuration.atoms) {
            if (atom.term instanceof Term.Trace trace) {
                traces.computeIfAbsent(atom.place, unused -> new TreeMap<>()).put(trace.index(), trace);
            }
        }
        StringJoiner all = new StringJoiner(" | ").setEmptyValue("no traces");
        traces.forEach((place, entities) -> {
            StringJoiner chain = new StringJoiner(" | ", show.apply(place) + "[ ", " ]");
            entities.values()
                    .forEach(trace ->
                            chain.add("trace " + show.apply(trace.channel().text())
                                    + trace.values().stream()
                                            .map(Id::text)
                                            .map(show)
                                            .collect(Collectors.joining(", ", "(", ")"))
                                    + " at " + trace.index()));
            all.add(chain.toString());
        });
        return restricted.isEmpty()
                ? all.toString()
                : "new " + restricted.stream().map(show).collect(Collectors.joining(", ")) + ". ( " + all + " )";
    }
}
