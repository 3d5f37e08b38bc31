package io.mdpi.table;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Rows of longs by a key that is a good hash already, and never 0. It probes linearly, and each row lies beside its key, so a look-up
 * takes one line of the cache. {@link #touch} lets the waits for many such lines overlap.
 */
public final class LongTable {
    public static final int NONE = -1;

    private final int stride;
    private long[] slots;
    private int mask = 3;
    private int size;

    /** With a width of 0 it is a set. */
    public LongTable(int width) {
        stride = 1 + width;
        slots = new long[(mask + 1) * stride];
    }

    public int size() {
        return size;
    }

    public long bytes() {
        return (long) slots.length * Long.BYTES;
    }

    /** The row of a key, or NONE. Rows move when a key is added or removed. */
    public int find(long key) {
        int at = placeOf(key);
        return slots[at] == 0 ? NONE : at + 1;
    }

    public boolean contains(long key) {
        return slots[placeOf(key)] != 0;
    }

    /** As {@link #find}, but a new key gets a row of zeros. */
    public int add(long key) {
        int at = placeOf(key);
        if (slots[at] == 0) {
            if (++size > mask / 8 * 5 + 2) {
                grow();
                at = placeOf(key);
            }
            slots[at] = key;
        }
        return at + 1;
    }

    public long get(int row, int column) {
        return slots[row + column];
    }

    public void set(int row, int column, long value) {
        slots[row + column] = value;
    }

    /** The keys after it that had to pass it move back, so that no search ends too soon. */
    public void remove(int row) {
        int free = (row - 1) / stride;
        for (int next = (free + 1) & mask; slots[next * stride] != 0; next = (next + 1) & mask) {
            if (((next - home(slots[next * stride])) & mask) >= ((next - free) & mask)) {
                System.arraycopy(slots, next * stride, slots, free * stride, stride);
                free = next;
            }
        }
        Arrays.fill(slots, free * stride, (free + 1) * stride, 0);
        size--;
    }

    /** Brings a key's place into the cache, and returns a number that depends on it. */
    public long touch(long key) {
        return slots[home(key) * stride];
    }

    /** The keys whose rows pass a test. */
    public LongStream keys(IntPredicate row) {
        return IntStream.rangeClosed(0, mask)
                .filter(slot -> slots[slot * stride] != 0 && row.test(slot * stride + 1))
                .mapToLong(slot -> slots[slot * stride]);
    }

    private int placeOf(long key) {
        int slot = home(key);
        for (long found = slots[slot * stride]; found != key && found != 0; found = slots[slot * stride]) {
            slot = (slot + 1) & mask;
        }
        return slot * stride;
    }

    private int home(long key) {
        return (int) key & mask;
    }

    private void grow() {
        long[] old = slots;
        slots = new long[Math.multiplyExact(2, old.length)];
        mask = 2 * mask + 1;
        for (int from = 0; from < old.length; from += stride) {
            if (old[from] != 0) {
                int to = placeOf(old[from]);
                for (int i = 0; i < stride; i++) {
                    slots[to + i] = old[from + i];
                }
            }
        }
    }
}
