package io.mdpi.trace;

/** Where things are in a ring file. All numbers are little-endian; docs/formats.md explains the protocol. */
final class RingLayout {
    static final int VERSION = 3;

    /** From this version on, a clock has the traces of its counts. */
    static final int VERSION_OF_TRACE_IDS = 3;

    /** In this version times are readings of the wall clock, and in later ones of the monotonic clock. */
    static final int VERSION_OF_WALL_TIMES = 1;

    // Set once.
    static final int VERSION_OFFSET = 0;
    static final int CAPACITY_OFFSET = 8;
    static final int ID_OFFSET = 16;
    static final int CREATED_OFFSET = 24;
    static final int TIME_SOURCE_OFFSET = 32;
    static final int WALL_ORIGIN_OFFSET = 56;

    // Changed seldom.
    static final int FIRST_INDEX_OFFSET = 40;
    static final int DROPPED_OFFSET = 48;

    // Each on a cache line of its own: the senders' word, and the writer's words.
    static final int TAIL_OFFSET = 128;
    static final int STORED_OFFSET = 384;
    static final int STORED_ENTRIES_OFFSET = 392;

    static final int SHAPES_OFFSET = 4096;
    static final int SHAPES_BYTES = 512 << 10;
    static final int DATA_OFFSET = SHAPES_OFFSET + SHAPES_BYTES;

    // The tail word: entries claimed in the high half, then a closed bit, then the position. Both counts wrap.
    static final long TAIL_ENTRY = 1L << 32;
    static final long TAIL_CLOSED = 1L << 31;
    static final long POSITION_MASK = TAIL_CLOSED - 1;

    // A slot. Its length is 0 when it is free, negative while it is being filled, and positive once it is complete.
    static final int SLOT_LENGTH = 0;
    static final int SLOT_KIND = 4;
    static final int SLOT_TIME = 8;
    static final int SLOT_DROPPED = 16;
    static final int SLOT_BODY = 20;
    static final int SLOT_ALIGNMENT = 8;

    // A kind that is not negative is an entry, and is the offset of its shape.
    static final int KIND_PADDING = -1;
    static final int KIND_HEARTBEAT = -2;
    static final int KIND_STOP = -3;
    static final int KIND_GAP = -4;
    static final int KIND_CLOCK = -5;
    static final int KIND_COVERAGE = -6;
    static final int KIND_TIMING = -7;

    private RingLayout() {}

    static int aligned(int length) {
        return (length + SLOT_ALIGNMENT - 1) & -SLOT_ALIGNMENT;
    }
}
