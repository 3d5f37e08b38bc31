package io.mdpi.history;

import io.mdpi.trace.Entry;
import java.util.List;

/** Where a history finds the blocks of entries that it no longer keeps in memory. */
public interface Archive extends AutoCloseable {
    /** Takes the next block as it leaves memory. */
    void keep(List<Entry> block);

    /** A block by its number, or fewer entries if they are gone. */
    List<Entry> load(int block, long firstIndex, int count);

    @Override
    void close();
}
