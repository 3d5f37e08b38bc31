package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A hash table for the millions of keys that monitors wait for. Most entries find nobody waiting, and here that costs one
 * cache line and touches no object. Keys that collide too often, by chance or by design, go into an ordinary map.
 */
final class KeyTable {
    private static final int MAX_PROBES = 64;

    /** Keys that differ in these last bits of their hashes, as serial numbers do, share a cache line. */
    private static final int NEAR = 3;

    private static final int FIRST_CELLS = 16;

    /** A cell is 0, or a key's hash above its pair's number plus one. Collisions move on to the next cell. */
    private long[] cells = new long[FIRST_CELLS];

    /** Keys and values by turns. New ones lie together, which spares the garbage collector a search. */
    private @Nullable Object[] pairs = new Object[FIRST_CELLS];

    private int[] freePairs = new int[FIRST_CELLS];
    private int free;
    private int used;
    private final Map<Object, Object> overflow = new HashMap<>();

    @Nullable
    Object get(Object key) {
        int cell = find(key);
        return cell >= 0 ? pairs[keyIndex(cells[cell]) + 1] : overflow.isEmpty() ? null : overflow.get(key);
    }

    /** The key must not be here yet. */
    void add(Object key, Object value) {
        if (2 * (used - free) >= cells.length) {
            grow();
        }
        int pair = free > 0 ? freePairs[--free] : used++;
        if (2 * pair == pairs.length) {
            pairs = Arrays.copyOf(pairs, 2 * pairs.length);
        }
        pairs[2 * pair] = key;
        pairs[2 * pair + 1] = value;
        place((long) hash(key) << Integer.SIZE | (pair + 1));
    }

    void remove(Object key) {
        int hole = find(key);
        if (hole < 0) {
            overflow.remove(key);
            return;
        }
        release(cells[hole]);
        // Later cells move up into the hole, or a search would stop at it.
        int mask = cells.length - 1;
        for (int next = (hole + 1) & mask;
                cells[next] != 0 && ((next - hole) & mask) < MAX_PROBES;
                next = (next + 1) & mask) {
            if (((next - home(cells[next])) & mask) >= ((next - hole) & mask)) {
                cells[hole] = cells[next];
                hole = next;
            }
        }
        cells[hole] = 0;
    }

    boolean isEmpty() {
        return used == free && overflow.isEmpty();
    }

    private int find(Object key) {
        long wanted = (long) hash(key) << Integer.SIZE;
        int cell = home(wanted);
        for (int probe = 0; probe < MAX_PROBES && cells[cell] != 0; probe++) {
            if ((cells[cell] ^ wanted) >>> Integer.SIZE == 0 && key.equals(pairs[keyIndex(cells[cell])])) {
                return cell;
            }
            cell = (cell + 1) & (cells.length - 1);
        }
        return -1;
    }

    private void place(long content) {
        int cell = home(content);
        for (int probe = 0; probe < MAX_PROBES; probe++) {
            if (cells[cell] == 0) {
                cells[cell] = content;
                return;
            }
            cell = (cell + 1) & (cells.length - 1);
        }
        overflow.put(requireNonNull(pairs[keyIndex(content)]), requireNonNull(pairs[keyIndex(content) + 1]));
        release(content);
    }

    private void release(long content) {
        pairs[keyIndex(content)] = null;
        pairs[keyIndex(content) + 1] = null;
        if (free == freePairs.length) {
            freePairs = Arrays.copyOf(freePairs, 2 * free);
        }
        freePairs[free++] = keyIndex(content) / 2;
    }

    private void grow() {
        long[] old = cells;
        cells = new long[2 * old.length];
        for (long content : old) {
            if (content != 0) {
                place(content);
            }
        }
    }

    // The top bits, so that growing reads and writes both arrays in order.
    private int home(long content) {
        int top = (int) (content >>> (Long.SIZE - Integer.numberOfTrailingZeros(cells.length)));
        return top ^ ((int) (content >>> Integer.SIZE) & NEAR);
    }

    private static int keyIndex(long content) {
        return 2 * ((int) content - 1);
    }

    private static int hash(Object key) {
        int hash = key.hashCode();
        return (((hash >>> 2) * 0x9E3779B9) & ~NEAR) | (hash & NEAR);
    }
}
