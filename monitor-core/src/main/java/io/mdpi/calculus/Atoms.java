package io.mdpi.calculus;

import io.mdpi.syntax.Printer;
import io.mdpi.term.Id;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Makes atoms, each once, and brings terms into the normal form of structural congruence. */
final class Atoms {
    // Names that the semantics makes start with a character that no file may use in a name.
    private static final String PRIVATE = "\u0001";
    private static final String PUBLISHED = "\u0002";

    private final Map<Written, Atom> byTerm = new HashMap<>();
    private final Map<Named, Atom> byShape = new HashMap<>();
    private final Map<String, Integer> shapes = new HashMap<>();
    private final Map<String, String> spellings = new HashMap<>();

    private record Written(String place, Term term, Atom.@Nullable Context context) {}

    private record Named(int shape, List<String> privateNames) {}

    static String privateName(int number) {
        return PRIVATE + number;
    }

    static boolean isPrivate(String name) {
        return name.startsWith(PRIVATE);
    }

    static int numberOf(String privateName) {
        return Integer.parseInt(privateName, 1, privateName.length(), 10);
    }

    /** A name that came from the outside, or that an output made public. */
    static String publishedName(String label) {
        return PUBLISHED + label;
    }

    static boolean isPublished(String name) {
        return name.startsWith(PUBLISHED);
    }

    /** How a public name is shown. It is kept, as every label needs it. */
    String spelling(String name) {
        return spellings.computeIfAbsent(name, unused -> Spelling.of(name, List.of()));
    }

    int size() {
        return byTerm.size();
    }

    /** Splits a closed term into its parallel parts. Each {@code new} gets a name from the supplier. */
    void flatten(
            String place, Term term, Atom.@Nullable Context context, UnaryOperator<String> freshName, List<Atom> into) {
        if (term instanceof Term.Par par) {
            par.parts().forEach(part -> flatten(place, part, context, freshName, into));
        } else if (term instanceof Term.New restricted) {
            flatten(
                    place,
                    Rewriter.substitute(
                            restricted.body(), List.of(restricted.name()), List.of(freshName.apply(restricted.name()))),
                    context,
                    freshName,
                    into);
        } else if (term instanceof Term.Monitor monitor) {
            flatten(
                    place,
                    monitor.body(),
                    new Atom.Context(monitor.location().text(), monitor.index().text()),
                    freshName,
                    into);
        } else if (term instanceof Term.Repeat repeat && repeat.body() instanceof Term.Par par) {
            par.parts().forEach(part -> flatten(place, new Term.Repeat(part), context, freshName, into));
        } else if (term instanceof Term.Repeat repeat
                && (repeat.body() instanceof Term.Repeat || repeat.body() instanceof Term.Stop)) {
            flatten(place, repeat.body(), context, freshName, into);
        } else if (!(term instanceof Term.Stop)) {
            into.add(of(place, term, context));
        }
    }

    Atom of(String place, Term term, Atom.@Nullable Context context) {
        return byTerm.computeIfAbsent(new Written(place, term, context), this::create);
    }

    private Atom create(Written written) {
        Term sorted = new Rewriter(Map.of(), 0, name -> name, Atoms::sorted).apply(written.term());
        List<String> privateNames = new ArrayList<>();
        UnaryOperator<String> numbered = name -> {
            if (isPrivate(name) && !privateNames.contains(name)) {
                privateNames.add(name);
            }
            return isPrivate(name) ? privateName(privateNames.indexOf(name)) : name;
        };
        Atom.Context context = written.context();
        Term whole = context == null
                ? sorted
                : new Term.Monitor(sorted, new Id.Name(context.location()), new Id.Name(context.index()));
        String text = Printer.print(
                new Sys.Located(new Id.Name(numbered.apply(written.place())), Rewriter.rename(whole, numbered)));
        int shape = shapes.computeIfAbsent(text, unused -> shapes.size());
        return byShape.computeIfAbsent(
                new Named(shape, privateNames),
                unused -> new Atom(written.place(), sorted, context, shape, privateNames, byShape.size()));
    }

    // Parts are sorted with their private names blanked, so that renaming those cannot change the order.
    private static Term sorted(List<Term> parts) {
        IdentityHashMap<Term, String> texts = new IdentityHashMap<>();
        parts.forEach(part -> texts.put(
                part, Printer.print(new Sys.Located(new Id.Name(""), part)).replaceAll("\\\\u0001\\d+", "")));
        return Term.par(parts.stream().sorted(Comparator.comparing(texts::get)).toList());
    }

    Atom rename(Atom atom, UnaryOperator<String> newName) {
        if (atom.privateNames.isEmpty()) {
            return atom;
        }
        Atom known = byShape.get(
                new Named(atom.shape, atom.privateNames.stream().map(newName).toList()));
        if (known != null) {
            return known;
        }
        UnaryOperator<String> names = name -> isPrivate(name) ? newName.apply(name) : name;
        Atom.Context context = atom.context == null
                ? null
                : new Atom.Context(names.apply(atom.context.location()), names.apply(atom.context.index()));
        return of(names.apply(atom.place), Rewriter.rename(atom.term, names), context);
    }
}
