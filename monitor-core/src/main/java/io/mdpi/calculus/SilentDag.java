package io.mdpi.calculus;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Two LTSs as one graph, with each cycle of silent steps drawn into one node. Nodes are numbered so that every silent
 * step leads to a smaller number.
 */
final class SilentDag {
    static final int SILENT = 0;

    final List<String> labels = new ArrayList<>(List.of(Filter.SILENT));

    /** For each node, pairs of a label and a target. */
    final int[][] edges;

    final int first;
    final int second;

    SilentDag(Lts left, Lts right) {
        int[][] states = new int[left.states() + right.states()][];
        Map<String, Integer> numbers = new HashMap<>(Map.of(Filter.SILENT, SILENT));
        copy(left, 0, states, numbers);
        copy(right, left.states(), states, numbers);
        int[] nodeOf = components(states);
        IntStream.Builder[] merged =
                new IntStream.Builder[Arrays.stream(nodeOf).max().orElseThrow() + 1];
        Arrays.setAll(merged, node -> IntStream.builder());
        for (int state = 0; state < states.length; state++) {
            for (int i = 0; i < states[state].length; i += 2) {
                int target = nodeOf[states[state][i + 1]];
                if (states[state][i] != SILENT || target != nodeOf[state]) {
                    merged[nodeOf[state]].add(states[state][i]).add(target);
                }
            }
        }
        edges = Arrays.stream(merged).map(builder -> builder.build().toArray()).toArray(int[][]::new);
        first = nodeOf[0];
        second = nodeOf[left.states()];
    }

    private void copy(Lts lts, int offset, int[][] into, Map<String, Integer> numbers) {
        for (Lts.Label label : lts.labels()) {
            if (numbers.putIfAbsent(label.text(), labels.size()) == null) {
                labels.add(label.text());
            }
        }
        int[] shared = lts.labels().stream()
                .map(Lts.Label::text)
                .mapToInt(numbers::get)
                .toArray();
        for (int state = 0; state < lts.states(); state++) {
            int[] pairs = lts.edgesOf(state);
            into[offset + state] = IntStream.range(0, pairs.length)
                    .map(i -> i % 2 == 0 ? shared[pairs[i]] : offset + pairs[i])
                    .toArray();
        }
    }

    // Tarjan's algorithm, with a stack of its own. It finishes a component only after all that it reaches.
    private static int[] components(int[][] states) {
        int[] component = new int[states.length];
        int[] order = new int[states.length];
        int[] low = new int[states.length];
        int[] nextEdge = new int[states.length];
        Arrays.fill(component, -1);
        Deque<Integer> path = new ArrayDeque<>();
        Deque<Integer> unfinished = new ArrayDeque<>();
        int visited = 0;
        int components = 0;
        for (int root = 0; root < states.length; root++) {
            if (order[root] == 0) {
                path.push(root);
            }
            while (!path.isEmpty()) {
                int state = path.element();
                if (order[state] == 0) {
                    order[state] = ++visited;
                    low[state] = visited;
                    unfinished.push(state);
                }
                if (nextEdge[state] < states[state].length) {
                    int target = states[state][nextEdge[state] + 1];
                    boolean silent = states[state][nextEdge[state]] == SILENT;
                    if (silent && order[target] == 0) {
                        path.push(target);
                        continue;
                    }
                    low[state] = silent && component[target] < 0 ? Math.min(low[state], low[target]) : low[state];
                    nextEdge[state] += 2;
                } else if (low[path.pop()] == order[state]) {
                    while (component[state] < 0) {
                        component[unfinished.pop()] = components;
                    }
                    components++;
                }
            }
        }
        return component;
    }

    /** The nodes that a weak step with this label leads to. */
    BitSet after(int node, int label) {
        BitSet start = new BitSet();
        start.set(node);
        BitSet before = silentlyFrom(start);
        if (label == SILENT) {
            return before;
        }
        BitSet reached = new BitSet();
        before.stream().forEach(from -> step(from, label, reached));
        return silentlyFrom(reached);
    }

    private BitSet silentlyFrom(BitSet nodes) {
        for (int node = nodes.length() - 1; node >= 0; node = nodes.previousSetBit(node - 1)) {
            step(node, SILENT, nodes);
        }
        return nodes;
    }

    private void step(int node, int label, BitSet into) {
        for (int i = 0; i < edges[node].length; i += 2) {
            if (edges[node][i] == label) {
                into.set(edges[node][i + 1]);
            }
        }
    }
}
