package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A hash table for the millions of keys that monitors wait for. Most entries find nobody waiting, and here that takes one
 * word of an array with about two bytes a key, which mostly stays in the cache. Keys that collide too often, by chance or
 * by design, go into an ordinary map.
 */
final class KeyTable {
    private static final int MAX_PROBES = 8;
    private static final int SEATS = 7;
    private static final int KEYS_PER_GROUP = 5;

    /** Keys that differ in these last bits of their hashes, as serial numbers do, share a cache line. */
    private static final int NEAR = 7;

    private static final long EACH_SEAT = 0x0001_0101_0101_0101L;
    private static final long TAKEN = EACH_SEAT << 7;
    private static final int PASSED_SHIFT = SEATS * Byte.SIZE;
    private static final long MANY_PASSED = 0xFF;

    /**
     * A group has a byte for each seat: 0, or a set bit and seven bits of its key's hash. Its top byte counts the keys that
     * found it full and went on.
     */
    private long[] groups = new long[1];

    /** For each seat, the number of its pair. */
    private int[] seated = new int[SEATS];

    /** Keys and values by turns. New ones lie together, which spares the garbage collector a search. */
    private @Nullable Object[] pairs = new Object[2 * SEATS];

    /** For each pair its key's hash, so that growing touches no key; for a free one, the next that is free. */
    private int[] hashes = new int[SEATS];

    private int firstFree = -1;
    private int pairsUsed;
    private int size;
    private final Map<Object, Object> overflow = new HashMap<>();

    @Nullable
    Object get(Object key) {
        int seat = find(key);
        return seat >= 0 ? pairs[2 * seated[seat] + 1] : overflow.isEmpty() ? null : overflow.get(key);
    }

    /** The key must not be here yet. */
    void add(Object key, Object value) {
        if (size >= KEYS_PER_GROUP * groups.length) {
            grow();
        }
        int pair = firstFree;
        if (pair >= 0) {
            firstFree = hashes[pair];
        } else {
            pair = pairsUsed++;
            if (pair == hashes.length) {
                hashes = Arrays.copyOf(hashes, 2 * pair);
                pairs = Arrays.copyOf(pairs, 4 * pair);
            }
        }
        size++;
        pairs[2 * pair] = key;
        pairs[2 * pair + 1] = value;
        hashes[pair] = hash(key);
        seat(pair);
    }

    void remove(Object key) {
        int seat = find(key);
        if (seat < 0) {
            overflow.remove(key);
            return;
        }
        groups[seat / SEATS] &= ~(0xFFL << (seat % SEATS * Byte.SIZE));
        countPassing(hash(key), seat / SEATS, -1);
        release(seated[seat]);
    }

    boolean isEmpty() {
        return size == 0 && overflow.isEmpty();
    }

    // The steps of a look-up, one load at a time, for Prefetch.

    long homeGroup(int hash) {
        return groups[home(hash)];
    }

    /** The first seat of its home group that may hold a key with this hash, or -1. */
    int likelySeat(int hash) {
        int group = home(hash);
        long alike = alike(groups[group], hash);
        return alike == 0 ? -1 : firstSeat(group, alike);
    }

    int pairIn(int seat) {
        return seated[seat];
    }

    int hashOf(int pair) {
        return hashes[pair];
    }

    @Nullable
    Object keyOf(int pair) {
        return pairs[2 * pair];
    }

    @Nullable
    Object valueOf(int pair) {
        return pairs[2 * pair + 1];
    }

    private int find(Object key) {
        int hash = hash(key);
        int group = home(hash);
        for (int probe = 0; probe < MAX_PROBES; probe++) {
            long word = groups[group];
            for (long alike = alike(word, hash); alike != 0; alike &= alike - 1) {
                int seat = firstSeat(group, alike);
                if (hashOf(seated[seat]) == hash && key.equals(keyOf(seated[seat]))) {
                    return seat;
                }
            }
            if (word >>> PASSED_SHIFT == 0) {
                break;
            }
            group = after(group, hash);
        }
        return -1;
    }

    /** Marks the seats with the tag of this hash. It may also mark the taken one after such a seat. */
    private static long alike(long group, int hash) {
        long difference = group ^ (tag(hash) * EACH_SEAT);
        return (difference - EACH_SEAT) & ~difference & TAKEN;
    }

    private static int firstSeat(int group, long marks) {
        return group * SEATS + Long.numberOfTrailingZeros(marks) / Byte.SIZE;
    }

    private void seat(int pair) {
        int hash = hashes[pair];
        int group = home(hash);
        for (int probe = 0; probe < MAX_PROBES; probe++) {
            long free = ~groups[group] & TAKEN;
            if (free != 0) {
                int place = Long.numberOfTrailingZeros(free) / Byte.SIZE;
                groups[group] |= tag(hash) << (place * Byte.SIZE);
                seated[group * SEATS + place] = pair;
                if (probe > 0) {
                    countPassing(hash, group, 1);
                }
                return;
            }
            group = after(group, hash);
        }
        overflow.put(requireNonNull(pairs[2 * pair]), requireNonNull(pairs[2 * pair + 1]));
        release(pair);
    }

    // A count that has reached its limit stays there, as it is no longer known.
    private void countPassing(int hash, int seatedIn, long change) {
        for (int group = home(hash); group != seatedIn; group = after(group, hash)) {
            groups[group] += groups[group] >>> PASSED_SHIFT == MANY_PASSED ? 0 : change << PASSED_SHIFT;
        }
    }

    private void release(int pair) {
        pairs[2 * pair] = null;
        pairs[2 * pair + 1] = null;
        hashes[pair] = firstFree;
        firstFree = pair;
        size--;
    }

    private void grow() {
        groups = new long[2 * groups.length];
        seated = new int[groups.length * SEATS];
        for (int pair = 0; pair < pairsUsed; pair++) {
            if (pairs[2 * pair] != null) {
                seat(pair);
            }
        }
    }

    static int hash(Object key) {
        int plain = key.hashCode();
        long mixed = (plain & ~NEAR) * 0x9E3779B97F4A7C15L;
        return (int) (((mixed ^ (mixed >>> Integer.SIZE)) * 0xD6E8FEB86659FD93L) >>> Integer.SIZE) ^ (plain & NEAR);
    }

    private int home(int hash) {
        return hash & (groups.length - 1);
    }

    // An odd stride reaches every group.
    private int after(int group, int hash) {
        return (group + 2 * (int) tag(hash) + 1) & (groups.length - 1);
    }

    private static long tag(int hash) {
        return 0x80 | (hash >>> 25);
    }
}
