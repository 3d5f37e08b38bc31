package io.mdpi.calculus;

import static java.util.Objects.requireNonNull;

import io.mdpi.term.Term;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A system with all its restrictions at the top, up to structural congruence and renaming. A location's clock is not
 * kept: it is one past its last trace entity.
 */
final class Configuration {
    private static final int REFINEMENTS = 3;

    final List<Atom> atoms;

    /** How many names have come in from the outside, and how many have been made public. */
    final int received;

    final int extruded;

    /** By number, what each private name was called in the file. It plays no part in equality. */
    final List<String> spellings;

    private final int hash;

    private Configuration(List<Atom> atoms, int received, int extruded, List<String> spellings) {
        this.atoms = atoms;
        this.received = received;
        this.extruded = extruded;
        this.spellings = spellings;
        hash = Objects.hash(atoms, received, extruded);
    }

    static Configuration normal(Atoms factory, List<Atom> parts, int received, int extruded, List<String> spellings) {
        List<Atom> atoms = absorbed(factory, parts);
        IdentityHashMap<Atom, Long> colours = colours(atoms);
        atoms.sort(Comparator.<Atom>comparingInt(atom -> atom.shape)
                .thenComparingLong(atom -> colours.getOrDefault(atom, 0L)));
        Map<String, String> renamed = new HashMap<>();
        List<String> kept = new ArrayList<>();
        for (Atom atom : atoms) {
            for (String name : atom.privateNames) {
                if (renamed.putIfAbsent(name, Atoms.privateName(kept.size())) == null) {
                    kept.add(spellings.get(Atoms.numberOf(name)));
                }
            }
        }
        atoms.replaceAll(atom -> factory.rename(atom, name -> requireNonNull(renamed.get(name))));
        atoms.sort(Comparator.<Atom>comparingInt(atom -> atom.shape).thenComparingInt(atom -> atom.serial));
        return new Configuration(List.copyOf(atoms), received, extruded, List.copyOf(kept));
    }

    // *P | P and *P | *P are *P. A replicated query is no replication: it reads on.
    private static List<Atom> absorbed(Atoms factory, List<Atom> parts) {
        List<Atom> atoms = new ArrayList<>(parts);
        for (Atom atom : parts) {
            if (atom.term instanceof Term.Repeat repeat
                    && !(repeat.body() instanceof Term.Query)
                    && atoms.contains(atom)) {
                Atom copy = factory.of(atom.place, repeat.body(), atom.context);
                atoms.removeIf(other -> other.equals(copy) || other.equals(atom));
                atoms.add(atom);
            }
        }
        return atoms;
    }

    // Atoms of one shape are told apart by where else their private names occur, whatever those are called.
    private static IdentityHashMap<Atom, Long> colours(List<Atom> atoms) {
        IdentityHashMap<Atom, Long> ofAtoms = new IdentityHashMap<>();
        List<Atom> naming =
                atoms.stream().filter(atom -> !atom.privateNames.isEmpty()).toList();
        naming.forEach(atom -> ofAtoms.put(atom, (long) atom.shape));
        boolean ties = naming.stream().map(atom -> atom.shape).distinct().count() < ofAtoms.size();
        for (int round = 0; ties && round < REFINEMENTS; round++) {
            Map<String, Long> ofNames = new HashMap<>();
            for (Atom atom : naming) {
                for (int i = 0; i < atom.privateNames.size(); i++) {
                    ofNames.merge(atom.privateNames.get(i), mix(requireNonNull(ofAtoms.get(atom)) * 31 + i), Long::sum);
                }
            }
            ofAtoms.replaceAll((atom, colour) -> atom.privateNames.stream()
                    .mapToLong(ofNames::get)
                    .reduce(colour, (sum, next) -> mix(sum * 31 + next)));
        }
        return ofAtoms;
    }

    private static long mix(long value) {
        long mixed = (value + 1) * 0x9E3779B97F4A7C15L;
        return mixed ^ (mixed >>> 29);
    }

    /** The paper's delta: the index that the location's next trace entity gets. */
    long clock(String location) {
        long clock = 0;
        for (Atom atom : atoms) {
            if (atom.term instanceof Term.Trace trace && atom.place.equals(location)) {
                clock = Math.max(clock, trace.index() + 1);
            }
        }
        return clock;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Configuration that
                && hash == that.hash
                && received == that.received
                && extruded == that.extruded
                && atoms.equals(that.atoms);
    }

    @Override
    public int hashCode() {
        return hash;
    }
}
