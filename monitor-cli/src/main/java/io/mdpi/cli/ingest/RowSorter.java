package io.mdpi.cli.ingest;

import io.mdpi.storage.BytesOut;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;

/**
 * Sorts rows by location, then by a key, then by line, in bounded memory: full buffers become sorted files, which are
 * then merged. A row waits as bytes and numbers in arrays, which give the garbage collector nothing to do.
 */
final class RowSorter {
    /** Three numbers in its pile, and an object if that must be sorted. */
    private static final int ROW_OVERHEAD_BYTES = 36;

    private final Path scratch;
    private final long bufferLimit;
    private final RowCodec codec = new RowCodec();
    private final BytesOut records = new BytesOut();
    private final Map<String, Pile> piles = new HashMap<>();
    private final List<Path> runs = new ArrayList<>();
    private long rows;

    /** Takes the sorted rows. */
    interface Sink {
        void accept(Row row) throws IOException;
    }

    RowSorter(Path scratch, long bufferLimit) {
        this.scratch = scratch;
        this.bufferLimit = bufferLimit;
    }

    void add(Row row, long key) throws IOException {
        int offset = records.length();
        codec.write(records, row.record());
        piles.computeIfAbsent(row.location(), location -> new Pile())
                .add(key, row.line(), offset, records.length() - offset);
        // Arrays grow by doubling.
        if (2 * (records.length() + ++rows * ROW_OVERHEAD_BYTES) >= bufferLimit) {
            spill();
        }
    }

    private void spill() throws IOException {
        Path file = scratch.resolve(".run-" + runs.size());
        try (SortedRun.Writer run = new SortedRun.Writer(file)) {
            for (Map.Entry<String, Pile> pile : new TreeMap<>(piles).entrySet()) {
                run.begin(pile.getKey());
                pile.getValue().writeSorted(records.array(), run);
            }
        }
        runs.add(file);
        piles.clear();
        records.clear();
        rows = 0;
    }

    void drain(Sink sink) throws IOException {
        spill();
        PriorityQueue<SortedRun> heads = new PriorityQueue<>();
        List<SortedRun> open = new ArrayList<>();
        try {
            for (Path file : runs) {
                SortedRun run = new SortedRun(file);
                open.add(run);
                if (run.advance()) {
                    heads.add(run);
                }
            }
            for (SortedRun first = heads.poll(); first != null; first = heads.poll()) {
                SortedRun second = heads.peek();
                boolean hasMore;
                do {
                    sink.accept(first.take(codec));
                    hasMore = first.advance();
                } while (hasMore && (second == null || first.compareTo(second) <= 0));
                if (hasMore) {
                    heads.add(first);
                }
            }
        } finally {
            for (SortedRun run : open) {
                run.close();
            }
        }
    }

    /** The buffered rows of one location. */
    private static final class Pile {
        private long[] keys = new long[16];
        private long[] lines = new long[16];
        private int[] offsets = new int[16];
        private int[] lengths = new int[16];
        private int size;
        private boolean isInOrder = true;

        void add(long key, long line, int offset, int length) {
            if (size == keys.length) {
                keys = Arrays.copyOf(keys, 2 * size);
                lines = Arrays.copyOf(lines, 2 * size);
                offsets = Arrays.copyOf(offsets, 2 * size);
                lengths = Arrays.copyOf(lengths, 2 * size);
            }
            keys[size] = key;
            lines[size] = line;
            offsets[size] = offset;
            lengths[size] = length;
            isInOrder &= size == 0 || compare(size - 1, size) <= 0;
            size++;
        }

        private int compare(int one, int other) {
            return keys[one] != keys[other]
                    ? Long.compare(keys[one], keys[other])
                    : Long.compare(lines[one], lines[other]);
        }

        void writeSorted(byte[] records, SortedRun.Writer run) throws IOException {
            Integer[] order = new Integer[isInOrder ? 0 : size];
            Arrays.setAll(order, Integer::valueOf);
            Arrays.sort(order, this::compare);
            for (int i = 0; i < size; i++) {
                int row = isInOrder ? i : order[i];
                run.add(keys[row], lines[row], records, offsets[row], lengths[row]);
            }
        }
    }
}
