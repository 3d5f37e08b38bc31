package io.mdpi.calculus;

import io.mdpi.term.Term;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The atoms of a configuration that can act, those that a replication could put out among them. */
final class Unfolding {
    private static final int MAX_PARTS = 1000;

    final List<Offer> offers = new ArrayList<>();
    final List<String> spellings;

    private final Atoms atoms;
    private final Configuration configuration;

    /** One copy of a replication's body. It comes to be only if one of its atoms acts. */
    static final class Copy {
        final List<Atom> atoms = new ArrayList<>();

        /** For a second copy, the first: a second is there only to talk to that one. */
        final @Nullable Copy twin;

        Copy(@Nullable Copy twin) {
            this.twin = twin;
        }
    }

    /** An atom, with the copies that must be made for it to be there. */
    record Offer(Atom atom, List<Copy> copies) {
        boolean canActAlone() {
            return copies.stream().allMatch(copy -> copy.twin == null);
        }

        boolean canMeet(Offer partner) {
            return copies.stream().allMatch(copy -> copy.twin == null || partner.copies.contains(copy.twin));
        }
    }

    Unfolding(Atoms atoms, Configuration configuration) {
        this.atoms = atoms;
        this.configuration = configuration;
        spellings = new ArrayList<>(configuration.spellings);
        offer(configuration.atoms, List.of());
    }

    private void offer(List<Atom> parts, List<Copy> copies) {
        if (offers.size() + parts.size() > MAX_PARTS) {
            throw new TooLarge(MAX_PARTS + " parts in one state");
        }
        for (Atom atom : new LinkedHashSet<>(parts)) {
            if (atom.term instanceof Term.Repeat repeat && !(repeat.body() instanceof Term.Query)) {
                Copy first = new Copy(null);
                for (Copy copy : List.of(first, new Copy(first))) {
                    atoms.flatten(atom.place, repeat.body(), atom.context, this::freshName, copy.atoms);
                    offer(
                            copy.atoms,
                            Stream.concat(copies.stream(), Stream.of(copy)).toList());
                }
            } else {
                offers.add(new Offer(atom, copies));
            }
        }
    }

    String freshName(String spelling) {
        spellings.add(spelling);
        return Atoms.privateName(spellings.size() - 1);
    }

    /** All the atoms but those that act, with the copies that they needed. A trace entity stays when it is read. */
    List<Atom> without(List<Offer> acting) {
        List<Atom> rest = new ArrayList<>(configuration.atoms);
        acting.stream().flatMap(offer -> offer.copies().stream()).distinct().forEach(copy -> rest.addAll(copy.atoms));
        acting.stream()
                .map(Offer::atom)
                .filter(atom -> !(atom.term instanceof Term.Trace))
                .forEach(rest::remove);
        return rest;
    }
}
