package io.mdpi.trace;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.Folders;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Sends that are not in the queue yet. Many threads put, without locks or system calls, and one writer takes. The
 * bytes are a shared mapping of a file, so they outlive {@code kill -9} and other processes can read them.
 */
final class Ring {
    private static final VarHandle LONG = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle INT = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int MAX_YIELDS = 1000;
    private static final byte[] ZEROS = new byte[64 << 10];

    private final ByteBuffer memory;
    private final int capacity;
    private final AtomicLong completeUpTo = new AtomicLong();

    // Senders and their writer share this object, and a field costs them less than a word of the mapping.
    private volatile long free;
    private volatile boolean hasDropped;

    /** What became of a put. */
    enum Put {
        DONE,
        FULL,
        CLOSED
    }

    private Ring(ByteBuffer memory) {
        this.memory = memory.order(ByteOrder.LITTLE_ENDIAN);
        DamagedDataException.requireVersion("ring", memory.getLong(RingLayout.VERSION_OFFSET), RingLayout.VERSION);
        capacity = (int) memory.getLong(RingLayout.CAPACITY_OFFSET);
        if (Integer.bitCount(capacity) != 1 || memory.capacity() - RingLayout.DATA_OFFSET != capacity) {
            throw new DamagedDataException("a ring file has the wrong size");
        }
    }

    /** Writes every byte first: a sparse file on a full disk would fault in a sender's thread. */
    static Ring create(Path file, long id, int capacity, long timeSource) throws IOException {
        Path draft = file.resolveSibling(".ring.tmp");
        try (RandomAccessFile output = new RandomAccessFile(draft.toFile(), "rw")) {
            int size = RingLayout.DATA_OFFSET + capacity;
            Folders.matchFolder(draft);
            output.setLength(0);
            for (int written = 0; written < size; written += ZEROS.length) {
                output.write(ZEROS, 0, Math.min(ZEROS.length, size - written));
            }
            ByteBuffer memory = output.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, size);
            Ring ring = format(memory, id, capacity, timeSource);
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
            return ring;
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    /** A ring for the time in which the folder cannot be written. */
    static Ring inMemory(long id, int capacity, long timeSource) {
        return format(ByteBuffer.allocateDirect(RingLayout.DATA_OFFSET + capacity), id, capacity, timeSource);
    }

    /** A ring in memory that has no time source of its own, and takes times of the wall clock. */
    static Ring ofWallTimes(long id, int capacity, long created) {
        Ring ring = inMemory(id, capacity, 0);
        ring.memory
                .putLong(RingLayout.VERSION_OFFSET, RingLayout.VERSION_OF_WALL_TIMES)
                .putLong(RingLayout.CREATED_OFFSET, created);
        return ring;
    }

    private static Ring format(ByteBuffer memory, long id, int capacity, long timeSource) {
        return new Ring(memory.order(ByteOrder.LITTLE_ENDIAN)
                .putLong(RingLayout.VERSION_OFFSET, RingLayout.VERSION)
                .putLong(RingLayout.CAPACITY_OFFSET, capacity)
                .putLong(RingLayout.ID_OFFSET, id)
                .putLong(RingLayout.WALL_ORIGIN_OFFSET, ClockWatch.wallOrigin())
                .putLong(RingLayout.CREATED_OFFSET, System.nanoTime())
                .putLong(RingLayout.TIME_SOURCE_OFFSET, timeSource)
                .putLong(RingLayout.FIRST_INDEX_OFFSET, -1));
    }

    /** Maps a ring for reading; null when its writer has deleted it meanwhile. */
    static @Nullable Ring open(Path file) {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ)) {
            if (channel.size() <= UnrecordedRun.MAX_BYTES) {
                return UnrecordedRun.asRing(file);
            } else if (channel.size() <= RingLayout.DATA_OFFSET || channel.size() > RingLayout.POSITION_MASK) {
                throw new DamagedDataException(file + " has the wrong size");
            }
            return new Ring(channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size()));
        } catch (NoSuchFileException e) {
            return null;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Put put(int kind, long time, byte[] body, int bodyLength) {
        int length = RingLayout.SLOT_BODY + bodyLength;
        int size = RingLayout.aligned(length);
        long tail;
        int offset;
        int padding;
        long next;
        do {
            long released = free;
            tail = acquire(RingLayout.TAIL_OFFSET);
            if ((tail & RingLayout.TAIL_CLOSED) != 0) {
                return Put.CLOSED;
            }
            offset = (int) tail & (capacity - 1);
            padding = offset + size > capacity ? capacity - offset : 0;
            if (((tail - released) & RingLayout.POSITION_MASK) + padding + size > capacity) {
                return Put.FULL;
            }
            long entries = (tail & -RingLayout.TAIL_ENTRY) + (kind >= 0 ? RingLayout.TAIL_ENTRY : 0);
            next = entries | ((tail + padding + size) & RingLayout.POSITION_MASK);
        } while (!LONG.compareAndSet(memory, RingLayout.TAIL_OFFSET, tail, next));

        if (padding != 0) {
            int pad = claimSlot(offset, padding, RingLayout.KIND_PADDING);
            INT.setRelease(memory, pad, padding);
            offset = 0;
        }
        int slot = claimSlot(offset, length, kind);
        memory.putLong(slot + RingLayout.SLOT_TIME, time);
        if (hasDropped) {
            memory.putInt(slot + RingLayout.SLOT_DROPPED, memory.getInt(RingLayout.DROPPED_OFFSET));
        }
        memory.put(slot + RingLayout.SLOT_BODY, body, 0, bodyLength);
        INT.setRelease(memory, slot, length);
        return Put.DONE;
    }

    // The length goes first, so that a slot with none is all zeros and a reader can step over it after a kill.
    private int claimSlot(int offset, int length, int kind) {
        int slot = RingLayout.DATA_OFFSET + offset;
        memory.putLong(slot + RingLayout.SLOT_LENGTH, (long) kind << Integer.SIZE | Integer.toUnsignedLong(-length));
        VarHandle.storeStoreFence();
        return slot;
    }

    void countDropped() {
        hasDropped = true;
        LONG.getAndAdd(memory, RingLayout.DROPPED_OFFSET, 1L);
    }

    long dropped() {
        return acquire(RingLayout.DROPPED_OFFSET);
    }

    /** Turns later puts away, to the ring that replaces this one. */
    void close() {
        LONG.getAndBitwiseOr(memory, RingLayout.TAIL_OFFSET, RingLayout.TAIL_CLOSED);
    }

    /** Frees the slots before a position, whose records are now in the queue. */
    void release(long position, long entries) {
        // Readers in other processes must learn of it before the bytes change under them.
        LONG.setVolatile(memory, RingLayout.STORED_OFFSET, position);
        LONG.setVolatile(memory, RingLayout.STORED_ENTRIES_OFFSET, acquire(RingLayout.STORED_ENTRIES_OFFSET) + entries);
        VarHandle.storeStoreFence();
        for (long at = free; at < position; ) {
            int offset = (int) at & (capacity - 1);
            int count = (int) Math.min(position - at, Math.min(ZEROS.length, capacity - offset));
            memory.put(RingLayout.DATA_OFFSET + offset, ZEROS, 0, count);
            at += count;
        }
        free = position;
    }

    /** The position before which slots are in the queue and may be gone. */
    long stored() {
        VarHandle.acquireFence();
        return acquire(RingLayout.STORED_OFFSET);
    }

    /** The position after the last claimed slot. */
    long tail() {
        long stored = stored();
        return stored + ((acquire(RingLayout.TAIL_OFFSET) - stored) & RingLayout.POSITION_MASK);
    }

    /** Every entry that was ever claimed here, complete or not. */
    long claimedEntries() {
        long stored = acquire(RingLayout.STORED_ENTRIES_OFFSET);
        return stored + Integer.toUnsignedLong((int) ((acquire(RingLayout.TAIL_OFFSET) >>> 32) - stored));
    }

    /** As {@link #claimedEntries}, once all those slots are complete; -1 if a sender does not finish soon. */
    @SuppressWarnings("ThreadPriorityCheck")
    long completeEntries() {
        long claimed = claimedEntries();
        long tail = tail();
        long position = completeUpTo.get();
        for (int waits = 0; position < tail; ) {
            int length = lengthOf(slot(position));
            long stored = stored();
            if (stored > position) {
                position = stored;
            } else if (length > 0) {
                position += RingLayout.aligned(length);
            } else if (++waits > MAX_YIELDS) {
                return -1;
            } else {
                Thread.yield();
            }
        }
        completeUpTo.setRelease(tail);
        return claimed;
    }

    /** The complete entries of a dead run that its queue may lack. */
    long leftOverEntries() {
        long count = 0;
        for (long position = stored(), tail = tail(); position < tail; ) {
            int length = lengthOf(slot(position));
            count += length > 0 && memory.getInt(slot(position) + RingLayout.SLOT_KIND) >= 0 ? 1 : 0;
            position += Math.max(RingLayout.SLOT_ALIGNMENT, RingLayout.aligned(Math.abs(length)));
        }
        return count;
    }

    long storedEntries() {
        return acquire(RingLayout.STORED_ENTRIES_OFFSET);
    }

    long unstoredEntries() {
        long stored = acquire(RingLayout.STORED_ENTRIES_OFFSET);
        return claimedEntries() - stored;
    }

    /** The index of this ring's first entry, or -1 until the writer has reached it. */
    long firstIndex() {
        return acquire(RingLayout.FIRST_INDEX_OFFSET);
    }

    void setFirstIndex(long index) {
        LONG.setRelease(memory, RingLayout.FIRST_INDEX_OFFSET, index);
    }

    void putShapes(BytesOut table, int from) {
        memory.put(RingLayout.SHAPES_OFFSET + from, table.array(), from, table.length() - from);
    }

    /** The encoded shape at an offset of the table, where it stands after its length in two bytes. */
    byte[] shape(int offset) {
        int start = RingLayout.SHAPES_OFFSET + Objects.checkIndex(offset, RingLayout.SHAPES_BYTES);
        byte[] shape = new byte[memory.getChar(start)];
        memory.get(start + Character.BYTES, shape);
        return shape;
    }

    /** Where in {@link #memory} the slot at a position is. */
    int slot(long position) {
        return RingLayout.DATA_OFFSET + ((int) position & (capacity - 1));
    }

    int lengthOf(int slot) {
        return (int) INT.getAcquire(memory, slot + RingLayout.SLOT_LENGTH);
    }

    ByteBuffer memory() {
        return memory;
    }

    long id() {
        return memory.getLong(RingLayout.ID_OFFSET);
    }

    long created() {
        return memory.getLong(RingLayout.CREATED_OFFSET);
    }

    boolean hasWallTimes() {
        return memory.getLong(RingLayout.VERSION_OFFSET) == RingLayout.VERSION_OF_WALL_TIMES;
    }

    boolean hasTraceIds() {
        return memory.getLong(RingLayout.VERSION_OFFSET) >= RingLayout.VERSION_OF_TRACE_IDS;
    }

    /** The wall clock less the monotonic clock, as the ring was made. */
    long wallOrigin() {
        return memory.getLong(RingLayout.WALL_ORIGIN_OFFSET);
    }

    long timeSource() {
        return memory.getLong(RingLayout.TIME_SOURCE_OFFSET);
    }

    private long acquire(int offset) {
        return (long) LONG.getAcquire(memory, offset);
    }
}
