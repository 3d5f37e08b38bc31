package io.mdpi.runtime;

import java.util.Arrays;

/**
 * Brings into the processor's cache what the next entries will look up, and changes nothing. One look-up is a chain of
 * loads from main memory, each of which waits for the last. In short loops over many keys, those waits overlap.
 */
final class Prefetch {
    private static final int AT_ONCE = 256;

    private final KeyTable[] tables = new KeyTable[AT_ONCE];
    private final int[] numbers = new int[AT_ONCE];
    private int count;

    /** Takes what was loaded, or the compiler would leave the loads out. */
    @SuppressWarnings("UnusedVariable")
    private long loaded;

    void add(KeyTable table, Object key) {
        tables[count] = table;
        numbers[count++] = KeyTable.hash(key);
        if (count == AT_ONCE) {
            run();
        }
    }

    void run() {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += tables[i].homeGroup(numbers[i]);
        }

        int likely = 0;
        for (int i = 0; i < count; i++) {
            int seat = tables[i].likelySeat(numbers[i]);
            if (seat >= 0) {
                tables[likely] = tables[i];
                numbers[likely++] = seat;
            }
        }
        for (int i = 0; i < likely; i++) {
            numbers[i] = tables[i].pairIn(numbers[i]);
        }
        for (int i = 0; i < likely; i++) {
            sum += tables[i].hashOf(numbers[i])
                    + (tables[i].keyOf(numbers[i]) instanceof String text ? text.length() : 0);
        }
        for (int i = 0; i < likely; i++) {
            sum += tables[i].valueOf(numbers[i]) instanceof Waiting waiting ? touch(waiting.monitor()) : 0;
        }
        loaded = sum;
        Arrays.fill(tables, 0, count, null);
        count = 0;
    }

    private static int touch(Monitor monitor) {
        return monitor.slots.length + (monitor.trail == null ? 0 : monitor.trail.length());
    }
}
