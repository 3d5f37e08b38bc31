package io.mdpi.trace;

/** How much of a location's queue is kept: so many bytes on disk, and files for so long after their last write. */
public record Retention(long quotaBytes, long ageNanos) {
    public static final Retention KEEP_ALL = new Retention(Long.MAX_VALUE, Long.MAX_VALUE);
}
