package io.mdpi.bench.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.storage.TextHash;
import io.mdpi.table.LongTable;
import io.mdpi.table.Prefetch;
import io.mdpi.table.SwissTable;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A hash table under the load of a replay, one kind to a JVM. Of every five keys one is new and stays, one was new a while ago, and three
 * are not there. Each is a fresh object, as a decoder makes them. Ours may fetch a batch of keys ahead, as they do in the engine.
 */
public final class Tables {
    public static final int OPERATIONS = 5_000_000;

    private static final int BATCH = 128;
    private static final int A_WHILE = 10_000;

    private Tables() {}

    /** Three for texts, and two for their hashes. */
    public enum Kind {
        SWISS_TABLE,
        FASTUTIL_OF_OBJECTS,
        HASH_MAP,
        LONG_TABLE,
        FASTUTIL_OF_LONGS
    }

    /** Takes the kind, the number of rounds, and whether the keys are serial numbers or random. */
    public static void main(String[] arguments) throws Exception {
        Kind kind = Kind.valueOf(arguments[0]);
        boolean isSerial = Boolean.parseBoolean(arguments[2]);
        byte[][] keys = new byte[OPERATIONS][];
        Arrays.setAll(keys, at -> {
            long number = at % 5 == 0
                    ? at / 5
                    : at % 5 == 1 ? Math.max(0, at / 5 - A_WHILE) : at / 5 + (long) A_WHILE * (at % 5);
            return ("key-" + (isSerial ? number : Long.toHexString(TextHash.combine(number, 0)))).getBytes(UTF_8);
        });
        Rounds.time(Integer.parseInt(arguments[1]), () -> List.of(Integer.toString(run(kind, keys))));
    }

    /** Returns how many look-ups found their key. */
    private static int run(Kind kind, byte[][] keys) {
        return switch (kind) {
            case SWISS_TABLE -> swissTable(keys);
            case FASTUTIL_OF_OBJECTS -> map(keys, new Object2ObjectOpenHashMap<>());
            case HASH_MAP -> map(keys, new HashMap<>());
            case LONG_TABLE -> longTable(keys);
            case FASTUTIL_OF_LONGS -> longMap(keys);
        };
    }

    private static int swissTable(byte[][] keys) {
        SwissTable table = new SwissTable();
        Prefetch prefetch = new Prefetch();
        String[] batch = new String[BATCH];
        int found = 0;
        for (int first = 0; first < keys.length; first += BATCH) {
            int size = Math.min(BATCH, keys.length - first);
            for (int i = 0; i < size; i++) {
                batch[i] = new String(keys[first + i], UTF_8);
                prefetch.add(table, batch[i]);
            }
            prefetch.run();
            for (int i = 0; i < size; i++) {
                if (table.get(batch[i]) != null) {
                    found++;
                } else if ((first + i) % 5 == 0) {
                    table.add(batch[i], batch[i]);
                }
            }
        }
        return found;
    }

    private static int map(byte[][] keys, Map<Object, Object> map) {
        int found = 0;
        for (int at = 0; at < keys.length; at++) {
            String key = new String(keys[at], UTF_8);
            if (map.get(key) != null) {
                found++;
            } else if (at % 5 == 0) {
                map.put(key, key);
            }
        }
        return found;
    }

    private static int longTable(byte[][] keys) {
        LongTable table = new LongTable(1);
        long[] batch = new long[BATCH];
        int found = 0;
        long touched = 0;
        for (int first = 0; first < keys.length; first += BATCH) {
            int size = Math.min(BATCH, keys.length - first);
            for (int i = 0; i < size; i++) {
                batch[i] = hash(keys[first + i]);
            }
            for (int i = 0; i < size; i++) {
                touched |= table.touch(batch[i]);
            }
            for (int i = 0; i < size; i++) {
                if (table.find(batch[i]) != LongTable.NONE) {
                    found++;
                } else if ((first + i) % 5 == 0) {
                    table.set(table.add(batch[i]), 0, 1);
                }
            }
        }
        return touched == 0 ? 0 : found;
    }

    private static int longMap(byte[][] keys) {
        Long2LongOpenHashMap map = new Long2LongOpenHashMap();
        int found = 0;
        for (int at = 0; at < keys.length; at++) {
            long key = hash(keys[at]);
            if (map.get(key) != 0) {
                found++;
            } else if (at % 5 == 0) {
                map.put(key, 1);
            }
        }
        return found;
    }

    private static long hash(byte[] key) {
        return TextHash.ofAscii(key, 0, key.length, 0);
    }
}
