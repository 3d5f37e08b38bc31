package io.mdpi.runtime;

import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Shape;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.VectorClock;
import java.util.BitSet;
import java.util.List;

/** The entries with which some records begin, up to a dozen. */
final class ScriptRun implements EntryRun {
    private final List<Entry> entries;
    private final BitSet kept = new BitSet();

    ScriptRun(List<TraceRecord> records) {
        entries = records.stream()
                .takeWhile(Entry.class::isInstance)
                .limit(12)
                .map(Entry.class::cast)
                .toList();
    }

    boolean has(Entry entry) {
        return entry.index() - firstIndex() < size();
    }

    boolean keeps(Entry entry) {
        int number = (int) (entry.index() - firstIndex());
        return number == 0 || number == size() - 1 || entry.hasUnreadable() || kept.get(number);
    }

    @Override
    public int size() {
        return entries.size();
    }

    @Override
    public long firstIndex() {
        return entries.get(0).index();
    }

    @Override
    public List<Shape> shapes() {
        return entries.stream().map(Entry::shape).toList();
    }

    @Override
    public int shapeOf(int entry) {
        return entry;
    }

    @Override
    public long time(int entry) {
        return entries.get(entry).time();
    }

    @Override
    public VectorClock clock(int entry) {
        return entries.get(entry).clock();
    }

    @Override
    public boolean hasUnreadable() {
        return entries.stream().anyMatch(Entry::hasUnreadable);
    }

    @Override
    public long quickHash(int entry, int field, long seed) {
        return 0;
    }

    @Override
    public Entry decode(int entry) {
        return entries.get(entry);
    }

    @Override
    public void keep(int entry) {
        kept.set(entry);
    }
}
