package io.mdpi.history;

import static java.util.Objects.requireNonNull;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one trace that have been read so far, by position. Recent ones are in memory, and older ones come back
 * from the archive a block at a time. Its memory and its checkpoint do not grow with the trace.
 *
 * <p>A position may have no entry. It was <em>skipped</em> if the reader never got it, which the feed knows as a gap. It
 * is <em>lost</em> if it was read and has left the archive since; all before it then count as lost too. It was
 * <em>passed over</em> if no monitor needs it. In memory its place then holds the next entry, so that searches jump there.
 */
public final class History implements AutoCloseable {
    /** What a search returns when it finds nothing. */
    public static final long NONE = -1;

    private static final int CACHED_BLOCKS = 128;

    private final Archive archive;
    private final boolean byIndex;
    private final int blockSize;
    /** A ring, by block number. */
    private final @Nullable Block[] recent;

    private final Map<Long, Block> cache = new LinkedHashMap<>(16, 0.75f, true) {
        @Override
        protected boolean removeEldestEntry(Map.Entry<Long, Block> eldest) {
            return size() > CACHED_BLOCKS;
        }
    };
    private final Landmarks landmarks;
    private final Map<Selector, KeyIndex> indexes = new HashMap<>();
    /** By where they begin, where the ranges of skipped positions end. */
    private final NavigableMap<Long, Long> skipped = new TreeMap<>();

    private Block newest = Block.NONE;
    private @Nullable Entry last;
    private @Nullable Stamp lastStamp;
    /** The newest entry that has left memory. */
    private @Nullable Stamp lastArchived;

    private long size;
    /** The position of index 0, and the first of any use. Both move on when the trace is begun again. */
    private long base;

    private long first;
    private long lostBefore;
    private long inMemoryFrom;
    private long archivedUpTo;
    private long sizeAtTidying;
    /** What {@link #firstWhere} found last in the past. Late monitors come in order, so the next is mostly beside it. */
    private long lastFound;

    /**
     * How much stays in memory. Tests make it tiny, to reach the archive with short traces.
     *
     * @param lateNanos how late a monitor may ask for a total and still need no archive
     */
    public record Memory(int blockSize, int recentBlocks, long lateNanos) {
        public Memory(int blockSize, int recentBlocks) {
            this(blockSize, recentBlocks, TimeUnit.MINUTES.toNanos(10));
        }

        public static final Memory DEFAULT = new Memory(512, 16);
    }

    /** For a block from the archive, {@code next} is a position before which no entry follows it. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Block(long start, @Nullable Entry[] entries, long next) {
        static final Block NONE = new Block(0, new Entry[0], 0);

        /** A block in memory is never empty. */
        Entry last() {
            int at = entries.length - 1;
            while (entries[at] == null) {
                at--;
            }
            return requireNonNull(entries[at]);
        }

        long end() {
            return start + entries.length;
        }

        @Nullable
        Entry at(long position) {
            return position >= start && position < end() ? entries[(int) (position - start)] : null;
        }
    }

    public History(Archive archive, Memory memory) {
        this.archive = archive;
        byIndex = archive.isByIndex();
        blockSize = memory.blockSize();
        recent = new Block[memory.recentBlocks()];
        landmarks = new Landmarks(blockSize);
    }

    /** The position after the last entry. */
    public long size() {
        return size;
    }

    /** Whether an index gives its position at once, and exactly even among missing entries. */
    public boolean isByIndex() {
        return byIndex;
    }

    /** Null until there is an entry. */
    public @Nullable Stamp last() {
        if (lastStamp == null && last != null) {
            lastStamp = Stamp.of(last);
        }
        return lastStamp;
    }

    public void add(Entry entry) {
        long position = byIndex ? base + entry.index() : size;
        if (position > size && size == first) {
            first = position;
        } else if (position > size) {
            skipped.put(size, position);
        }
        if (position >= newest.end()) {
            beginBlock(position / blockSize);
            landmarks.offer(position, entry);
        }
        newest.entries()[(int) (position - newest.start())] = entry;
        last = entry;
        lastStamp = null;
        size = position + 1;
    }

    /** For a history by index: no monitor needs the entries from the last one up to this one, which is added next. */
    public void passOver(Entry next) {
        long end = base + next.index();
        while (size < end) {
            if (size >= newest.end()) {
                beginBlock(size / blockSize);
                landmarks.offer(end, next);
            }
            long to = Math.min(end, newest.end());
            Arrays.fill(newest.entries(), (int) (size - newest.start()), (int) (to - newest.start()), next);
            size = to;
        }
    }

    private void beginBlock(long number) {
        int slot = (int) (number % recent.length);
        Block leaving = recent[slot];
        if (leaving != null) {
            archiveUpTo(leaving.end());
            if (leaving.end() > inMemoryFrom) {
                inMemoryFrom = leaving.end();
                lastArchived = Stamp.of(leaving.last());
            }
            // The cache may have its beginning alone, from before a restart.
            cache.remove(leaving.start());
        }
        newest = new Block(number * blockSize, new Entry[blockSize], 0);
        recent[slot] = newest;
    }

    private void archiveUpTo(long end) {
        while (!byIndex && archivedUpTo < end) {
            Block block = requireNonNull(recent[(int) (archivedUpTo / blockSize % recent.length)]);
            long from = archivedUpTo;
            archivedUpTo = Math.min(end, block.end());
            archive.keep(
                    from,
                    LongStream.range(from, archivedUpTo)
                            .mapToObj(at -> requireNonNull(block.at(at)))
                            .toList());
        }
    }

    /** The entries to come are of another trace, whose indexes start over. Positions go on. */
    public void beginAgain() {
        release();
        landmarks.clear();
        skipped.clear();
        base = byIndex ? size : 0;
        first = size;
        last = null;
        lastStamp = null;
    }

    /** The position of the first entry with this index or a later one. */
    public long positionOf(long index) {
        return byIndex ? Math.min(size, Math.max(first, base + index)) : firstWhere(stamp -> stamp.index() >= index);
    }

    /** Whether a search of these positions may have passed over lost entries. It is known only after the search. */
    public boolean hasLost(long from, long to) {
        return from < to && from < lostBefore;
    }

    /** Null when the entry was skipped, passed over or is lost. */
    public @Nullable Entry get(long position) {
        Entry entry = inMemory(position);
        if (entry != null) {
            return byIndex && base + entry.index() != position ? null : entry;
        }
        return pastKnownHoles(position) > position ? null : load(position);
    }

    private @Nullable Entry inMemory(long position) {
        Block block = recent[(int) (position / blockSize % recent.length)];
        return block == null ? null : block.at(position);
    }

    private @Nullable Entry load(long position) {
        Block block = cache.computeIfAbsent(position - position % blockSize, start -> {
            @Nullable Entry[] entries = new Entry[(int) Math.min(blockSize, size - start)];
            long next = base + archive.load(requireNonNull(last()).clock().ownTrace(), start - base, entries);
            return new Block(start, entries, next);
        });
        long present = position;
        while (present < block.end() && block.at(present) == null) {
            present++;
        }
        if (present > position) {
            lostBefore = Math.max(
                    position + 1,
                    Math.min(inMemoryFrom, present < block.end() ? present : Math.max(present, block.next())));
            skipped.values().removeIf(end -> end <= lostBefore);
        }
        return block.at(position);
    }

    private long pastKnownHoles(long position) {
        long from = Math.max(position, Math.max(first, lostBefore));
        Map.Entry<Long, Long> hole = skipped.isEmpty() ? null : skipped.floorEntry(from);
        return hole == null ? from : Math.max(from, hole.getValue());
    }

    /** The first position from this one on that has an entry; the size if none has. */
    public long nextPresent(long position) {
        long at = pastKnownHoles(position);
        while (at < size && get(at) == null) {
            Entry following = inMemory(at);
            at = following != null ? base + following.index() : pastKnownHoles(at);
        }
        return Math.min(at, size);
    }

    /** Whether all entries that pass a test are in memory. The test must hold for a suffix of the trace. */
    public boolean hasInMemory(Predicate<Stamp> test) {
        return lastArchived == null || !test.test(lastArchived);
    }

    /**
     * The first position that passes a test which a suffix of the trace passes; the size when none does yet. A hole counts
     * as the entry after it, so that an interval which may start among missing entries takes them in.
     */
    public long firstWhere(Predicate<Stamp> test) {
        Stamp newestStamp = last();
        if (newestStamp == null || !test.test(newestStamp)) {
            return size;
        } else if (size - 1 == first || (size - 2 >= inMemoryFrom && !passes(size - 2, test))) {
            return size - 1;
        }
        Landmarks.Range range = landmarks.narrow(first, size - 1, test);
        long to = range.to();
        long from = Math.min(to, hasInMemory(test) ? Math.max(range.from(), inMemoryFrom) : range.from());

        // From the end if there is no better guess, as most monitors are only a little late.
        long guess = lastFound >= from && lastFound <= to ? lastFound : to;
        lastFound = Bisection.firstNear(guess, from, to, position -> passes(position, test));
        return lastFound;
    }

    private boolean passes(long position, Predicate<Stamp> test) {
        long present = nextPresent(position);
        return present == size || test.test(Stamp.of(requireNonNull(get(present))));
    }

    /** The first position in {@code [from, to)} whose entry the selector takes and has this key, or {@link #NONE}. */
    public long find(Selector selector, Object key, long from, long to) {
        long start = from >= to ? to : pastKnownHoles(from);
        return start >= to ? NONE : indexOf(selector).find(key, start, to);
    }

    /** How the selector reads an entry that {@link #find} found. */
    public Selector.View viewOf(Selector selector, Entry entry) {
        return indexOf(selector).viewOf(entry).orElseThrow();
    }

    private KeyIndex indexOf(Selector selector) {
        return indexes.computeIfAbsent(
                selector, wanted -> new KeyIndex(this, wanted, Math.min(blockSize, KeyIndex.SCAN_LIMIT)));
    }

    /** Frees what was built to find these. It is built again if they are still asked for. */
    public void dropIndexes(Set<Selector> selectors) {
        indexes.keySet().removeAll(selectors);
    }

    /** Is run now and then. It frees the memory of a trace that has stood still since, and what concerns lost entries. */
    public void tidy() {
        if (size == sizeAtTidying) {
            release();
        } else if (!indexes.isEmpty() || !skipped.isEmpty()) {
            cache.remove(pastKnownHoles(0) / blockSize * blockSize);
            nextPresent(0);
        }
        sizeAtTidying = size;
    }

    private void release() {
        archiveUpTo(size);
        archive.release();
        Arrays.fill(recent, null);
        newest = Block.NONE;
        inMemoryFrom = size;
        lastArchived = last() != null ? last() : lastArchived;
        cache.clear();
        indexes.clear();
    }

    public void save(BytesOut out) {
        archiveUpTo(size);
        out.varint(size).varint(base).varint(first).varint(lostBefore).varint(skipped.size());
        skipped.forEach((from, to) -> out.varint(from).varint(to));
        Stamp.writeNullable(out, last());
        Stamp.writeNullable(out, last() != null ? last() : lastArchived);
        archive.save(out);
    }

    public void restore(BytesIn in, int version) {
        size = in.varint();
        base = in.varint();
        first = in.varint();
        lostBefore = in.varint();
        for (int left = in.count(); left > 0; left--) {
            skipped.put(in.varint(), in.varint());
        }
        lastStamp = Stamp.readNullable(in, version);
        lastArchived = Stamp.readNullable(in, version);
        inMemoryFrom = size;
        archivedUpTo = size;
        archive.restore(in);
    }

    /** As {@link #close}, when not even a restart will need it. */
    public void delete() {
        archive.delete();
        close();
    }

    @Override
    public void close() {
        archive.close();
    }
}
