package io.mdpi.trace;

import static java.util.Objects.requireNonNull;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The counts of a clock, in two arrays that never change. A trace may have a new clock for every entry, and most differ from the last
 * in one count. Those share their names.
 */
@SuppressWarnings("JdkObsolete") // A clock's API has this type.
final class Counts extends AbstractMap<String, Long> implements SortedMap<String, Long> {
    private final String[] names;
    private final long[] counts;

    private Counts(String[] names, long[] counts) {
        this.names = names;
        this.counts = counts;
    }

    static Counts copyOf(SortedMap<String, Long> map) {
        if (map instanceof Counts ready) {
            return ready;
        }
        String[] names = map.keySet().toArray(new String[0]);
        Arrays.sort(names);
        long[] counts = new long[names.length];
        for (int i = 0; i < names.length; i++) {
            counts[i] = requireNonNull(map.get(names[i]));
        }
        return new Counts(names, counts);
    }

    /** It must have the name. */
    Counts with(String name, long count) {
        long[] changed = counts.clone();
        changed[Arrays.binarySearch(names, name)] = count;
        return new Counts(names, changed);
    }

    @Override
    public int size() {
        return names.length;
    }

    @Override
    public @Nullable Long get(@Nullable Object name) {
        int at = name instanceof String text ? Arrays.binarySearch(names, text) : -1;
        return at < 0 ? null : counts[at];
    }

    @Override
    public boolean containsKey(@Nullable Object name) {
        return get(name) != null;
    }

    @Override
    public Set<Map.Entry<String, Long>> entrySet() {
        return new AbstractSet<>() {
            @Override
            public int size() {
                return names.length;
            }

            @Override
            public Iterator<Map.Entry<String, Long>> iterator() {
                return new Iterator<>() {
                    private int next;

                    @Override
                    public boolean hasNext() {
                        return next < names.length;
                    }

                    @Override
                    public Map.Entry<String, Long> next() {
                        if (!hasNext()) {
                            throw new NoSuchElementException();
                        }
                        return Map.entry(names[next], counts[next++]);
                    }
                };
            }
        };
    }

    @Override
    public @Nullable Comparator<String> comparator() {
        return null;
    }

    @Override
    public SortedMap<String, Long> subMap(String from, String to) {
        return tree().subMap(from, to);
    }

    @Override
    public SortedMap<String, Long> headMap(String to) {
        return tree().headMap(to);
    }

    @Override
    public SortedMap<String, Long> tailMap(String from) {
        return tree().tailMap(from);
    }

    @Override
    public String firstKey() {
        return tree().firstKey();
    }

    @Override
    public String lastKey() {
        return tree().lastKey();
    }

    /** For what is seldom asked. */
    private SortedMap<String, Long> tree() {
        return Collections.unmodifiableSortedMap(new TreeMap<>(this));
    }
}
