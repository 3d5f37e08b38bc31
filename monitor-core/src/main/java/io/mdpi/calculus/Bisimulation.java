package io.mdpi.calculus;

import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Weak bisimilarity by partition refinement. In each round a node's signature is the set of blocks that it can reach
 * with each weak step, and blocks split by signature until none does.
 */
final class Bisimulation {
    private static final long MAX_SIGNATURE_WORDS = 100_000_000;

    private final SilentDag graph;

    /** The block of each node after each round. */
    private final List<int[]> rounds = new ArrayList<>();

    Bisimulation(Lts left, Lts right) {
        graph = new SilentDag(left, right);
        rounds.add(new int[graph.edges.length]);
        for (int blocks = 1, before = 0; blocks > before && areEquivalent(); ) {
            before = blocks;
            rounds.add(refine(rounds.get(rounds.size() - 1)));
            blocks = Arrays.stream(rounds.get(rounds.size() - 1)).max().orElseThrow() + 1;
        }
    }

    boolean areEquivalent() {
        return roundsTogether(graph.first, graph.second) == rounds.size();
    }

    private int[] refine(int[] block) {
        int count = graph.edges.length;
        Sets sets = new Sets();
        long[][] silent = new long[count][];
        long[][] visible = new long[count][];
        for (int node = 0; node < count; node++) {
            silent[node] = sets.shared(unionOverSilentSteps(node, new long[] {block[node]}, silent));
        }
        for (int node = 0; node < count; node++) {
            long[] own = {};
            int[] edges = graph.edges[node];
            for (int i = 0; i < edges.length; i += 2) {
                long label = (long) edges[i] << Integer.SIZE;
                own = label == 0
                        ? own
                        : union(
                                own,
                                Arrays.stream(silent[edges[i + 1]])
                                        .map(target -> label | target)
                                        .toArray());
            }
            visible[node] = sets.shared(unionOverSilentSteps(node, own, visible));
        }
        // Equal sets are one array by now, so a list compares them by identity.
        Map<List<Object>, Integer> numbers = new HashMap<>();
        int[] refined = new int[count];
        Arrays.setAll(
                refined,
                node -> numbers.computeIfAbsent(
                        List.of(block[node], silent[node], visible[node]), unused -> numbers.size()));
        return refined;
    }

    private long[] unionOverSilentSteps(int node, long[] own, long[][] sets) {
        long[] all = own;
        for (int i = 0; i < graph.edges[node].length; i += 2) {
            all = graph.edges[node][i] == SilentDag.SILENT ? union(all, sets[graph.edges[node][i + 1]]) : all;
        }
        return all;
    }

    private static long[] union(long[] left, long[] right) {
        long[] both = new long[left.length + right.length];
        int size = 0;
        for (int i = 0, j = 0; i < left.length || j < right.length; size++) {
            both[size] = j == right.length || (i < left.length && left[i] <= right[j]) ? left[i] : right[j];
            i += i < left.length && left[i] == both[size] ? 1 : 0;
            j += j < right.length && right[j] == both[size] ? 1 : 0;
        }
        return size == both.length ? both : Arrays.copyOf(both, size);
    }

    /** A play that one side cannot follow, however it answers. Each answer shown is one that holds out longest. */
    List<Comparison.Move> difference() {
        List<Comparison.Move> moves = new ArrayList<>();
        int[] nodes = {graph.first, graph.second};
        while (moves.isEmpty() || moves.get(moves.size() - 1).answers() > 0) {
            moves.add(attack(nodes, rounds.get(roundsTogether(nodes[0], nodes[1]) - 1)));
        }
        return moves;
    }

    // Visible moves are tried first, as they say more.
    private Comparison.Move attack(int[] nodes, int[] block) {
        for (int turn = 1; turn <= graph.labels.size(); turn++) {
            int label = turn % graph.labels.size();
            BitSet[] reached = {graph.after(nodes[0], label), graph.after(nodes[1], label)};
            for (int side = 0; side < 2; side++) {
                BitSet answers = reached[1 - side];
                Set<Integer> answered =
                        answers.stream().mapToObj(node -> block[node]).collect(Collectors.toSet());
                OptionalInt unmatched = reached[side].stream()
                        .filter(node -> !answered.contains(block[node]))
                        .max();
                if (unmatched.isPresent()) {
                    int target = unmatched.getAsInt();
                    nodes[side] = target;
                    nodes[1 - side] = answers.stream()
                            .boxed()
                            .max(Comparator.comparingInt(answer -> roundsTogether(target, answer)))
                            .orElse(-1);
                    return new Comparison.Move(
                            side == 0 ? Comparison.Side.FIRST : Comparison.Side.SECOND,
                            graph.labels.get(label),
                            answers.cardinality());
                }
            }
        }
        throw new IllegalStateException("two nodes were split without a reason");
    }

    private int roundsTogether(int one, int other) {
        return (int)
                rounds.stream().takeWhile(block -> block[one] == block[other]).count();
    }

    /** Keeps one array for each distinct set. */
    private static final class Sets {
        private final Map<LongBuffer, long[]> known = new HashMap<>();
        private long words;

        long[] shared(long[] set) {
            long[] earlier = known.putIfAbsent(LongBuffer.wrap(set), set);
            words += earlier == null ? set.length : 0;
            if (words > MAX_SIGNATURE_WORDS) {
                throw new TooLarge(MAX_SIGNATURE_WORDS + " weak steps");
            }
            return earlier != null ? earlier : set;
        }
    }
}
