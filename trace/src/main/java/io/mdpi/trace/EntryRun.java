package io.mdpi.trace;

import java.util.List;

/**
 * Entries that follow each other in a trace with nothing between them, while they are still bytes. They are numbered from 0. It
 * holds only during the call that it is given to.
 */
public interface EntryRun {
    int size();

    /** The index of the first one. */
    long firstIndex();

    /** Those of its entries, and perhaps others. */
    List<Shape> shapes();

    /** The position of an entry's shape among the {@link #shapes}. */
    int shapeOf(int entry);

    long time(int entry);

    VectorClock clock(int entry);

    /** Whether any of them has an unreadable field. */
    boolean hasUnreadable();

    /**
     * The {@link io.mdpi.storage.TextHash} of a field's text, or 0 if that takes a {@link #decode}. It is 0 for all that may spell
     * a number, but a whole one in its shortest form.
     */
    long quickHash(int entry, int field, long seed);

    Entry decode(int entry);

    /** Has the cursor give this entry. */
    void keep(int entry);
}
