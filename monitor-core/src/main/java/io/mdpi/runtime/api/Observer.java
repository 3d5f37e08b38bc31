package io.mdpi.runtime.api;

import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;

/** Hears what an engine finds. */
public interface Observer {
    void verdict(Verdict verdict);

    /** Entries or monitors were lost, so violations may be missed. */
    void loss(String what);

    /** Who hears of each entry that a hosted location reads from its own trace, before any monitor does. */
    default EntryListener listenerAt(String location) {
        return (entry, hasUnreadable) -> {};
    }

    interface EntryListener {
        void read(Entry entry, boolean hasUnreadable);

        /** In a replay, entries may come this way instead. */
        default void read(EntryRun run) {}
    }
}
