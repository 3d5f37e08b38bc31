package io.mdpi.calculus;

import io.mdpi.text.Printable;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The reachable states of a system under a filter. State 0 is the first. */
public final class Lts {
    // These keep a search within a 2 GB heap when its states are few but large.
    private static final long TRANSITIONS_PER_STATE = 40;
    private static final long ATOMS_PER_STATE = 100;
    private static final long LEAST_BUDGET = 10_000;

    private final List<Configuration> states = new ArrayList<>();
    private final List<int[]> edges = new ArrayList<>();
    private final List<Label> labels = new ArrayList<>();
    private long transitions;
    private @Nullable String bound;

    record Label(String text, Action.Kind kind) {}

    /**
     * One way in which the system can come to rest.
     *
     * @param traces its trace entities, as a term
     * @param verdicts the verdicts given on the way, sorted
     */
    public record Outcome(String traces, List<String> verdicts) {}

    Lts(Start start, Filter filter, int maxStates) {
        Map<Configuration, Integer> numbers = new HashMap<>(Map.of(start.configuration, 0));
        Map<Label, Integer> labelNumbers = new HashMap<>();
        states.add(start.configuration);
        long budget = Math.max(LEAST_BUDGET, maxStates);
        long atoms = 0;
        try {
            while (edges.size() < states.size()) {
                Set<List<Integer>> found = new LinkedHashSet<>();
                for (Transition transition : start.transitions(states.get(edges.size()))) {
                    filter.label(transition.action())
                            .ifPresent(text -> found.add(List.of(
                                    number(new Label(text, transition.action().kind()), labelNumbers, labels),
                                    number(transition.target(), numbers, states))));
                }
                atoms += states.get(edges.size()).atoms.size();
                transitions += found.size();
                edges.add(found.stream()
                        .flatMap(List::stream)
                        .mapToInt(Integer::intValue)
                        .toArray());
                if (states.size() > maxStates) {
                    throw new TooLarge(maxStates + " states");
                } else if (transitions > TRANSITIONS_PER_STATE * budget
                        || atoms > ATOMS_PER_STATE * budget
                        || start.distinctAtoms() > 2 * budget) {
                    throw new TooLarge("the memory that goes with " + maxStates + " states");
                }
            }
        } catch (TooLarge e) {
            bound = e.getMessage();
        }
    }

    private static <T> int number(T item, Map<T, Integer> numbers, List<T> items) {
        return numbers.computeIfAbsent(item, fresh -> {
            items.add(fresh);
            return items.size() - 1;
        });
    }

    public int states() {
        return states.size();
    }

    public long transitions() {
        return transitions;
    }

    /** The bound at which the search stopped early, if it did. */
    public Optional<String> boundReached() {
        return Optional.ofNullable(bound);
    }

    /**
     * Where the system can rest: it has no move left that changes it, unless the outside sends something. A verdict
     * commutes with every other step, so the verdicts of a run are those that are left when all of them are put off.
     */
    public List<Outcome> outcomes() {
        Set<Outcome> outcomes = new TreeSet<>(Comparator.comparing(Outcome::traces)
                .thenComparing(outcome -> outcome.verdicts().toString()));
        BitSet seen = new BitSet();
        Deque<Integer> open = new ArrayDeque<>(List.of(0));
        while (!open.isEmpty()) {
            int state = open.pop();
            if (seen.get(state) || state >= edges.size()) {
                continue;
            }
            seen.set(state);
            SortedSet<String> verdicts = new TreeSet<>();
            boolean resting = true;
            int[] out = edges.get(state);
            for (int i = 0; i < out.length; i += 2) {
                Label label = labels.get(out[i]);
                if (label.kind() == Action.Kind.OK || label.kind() == Action.Kind.FAIL) {
                    verdicts.add(label.text());
                } else {
                    resting &= out[i + 1] == state || label.kind() == Action.Kind.INPUT;
                    open.push(out[i + 1]);
                }
            }
            if (resting) {
                outcomes.add(new Outcome(Spelling.traces(states.get(state)), List.copyOf(verdicts)));
            }
        }
        return List.copyOf(outcomes);
    }

    /** In the Aldebaran format of CADP and mCRL2. */
    public void writeAut(Writer out) throws IOException {
        out.write("des (0, " + transitions + ", " + states.size() + ")\n");
        // The format has no escape for a quote.
        writeEdges(
                out,
                (state, label, target) -> "(" + state + ", \"" + label.replace('"', '\'') + "\", " + target + ")\n");
    }

    /** For Graphviz. */
    public void writeDot(Writer out) throws IOException {
        out.write("digraph lts {\n  node [shape=circle];\n  0 [shape=doublecircle];\n");
        writeEdges(
                out,
                (state, label, target) ->
                        "  " + state + " -> " + target + " [label=" + Printable.quoted(label) + "];\n");
        out.write("}\n");
    }

    private interface EdgeText {
        String of(int state, String label, int target);
    }

    private void writeEdges(Writer out, EdgeText text) throws IOException {
        for (int state = 0; state < edges.size(); state++) {
            int[] from = edges.get(state);
            for (int i = 0; i < from.length; i += 2) {
                out.write(text.of(state, labels.get(from[i]).text(), from[i + 1]));
            }
        }
    }

    /** Pairs of a label's number and a target. */
    int[] edgesOf(int state) {
        return edges.get(state);
    }

    List<Label> labels() {
        return labels;
    }

    /** The most names from the outside that one state holds. */
    int freshNamesHeld() {
        IdentityHashMap<Atom, Set<String>> held = new IdentityHashMap<>();
        return states.stream()
                .mapToInt(state -> (int) state.atoms.stream()
                        .flatMap(atom -> held.computeIfAbsent(atom, Lts::freshNames).stream())
                        .distinct()
                        .count())
                .max()
                .orElse(0);
    }

    private static Set<String> freshNames(Atom atom) {
        Set<String> names = new HashSet<>(
                atom.context == null
                        ? List.of(atom.place)
                        : List.of(atom.place, atom.context.location(), atom.context.index()));
        Rewriter.rename(atom.term, name -> {
            names.add(name);
            return name;
        });
        names.removeIf(name -> !name.startsWith(Atoms.publishedName("#")));
        return names;
    }
}
