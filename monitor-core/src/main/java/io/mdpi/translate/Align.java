package io.mdpi.translate;

/** Where a monitor starts to read when its next event may be at another location. */
public enum Align {
    /** At the first entry that is surely after the last one. Verdicts depend on the traces alone. */
    EXACT,
    /** As {@link #EXACT}, and also at the first entry that may be after it, which gives inconclusive verdicts. */
    WORST_CASE,
    /** At whatever the location sends next: sound, but blind to what happened while the monitor travelled. */
    SYNC
}
