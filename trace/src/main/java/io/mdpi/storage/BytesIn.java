package io.mdpi.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads what {@link BytesOut} wrote. Bad bytes raise {@link DamagedDataException}, never a huge allocation. */
public final class BytesIn {
    private static final int MAX_SHARED_NAME = 256;

    /** Threads share it without a lock, since a string is safe to publish in any way. */
    private static final @Nullable String[] NAMES = new String[1024];

    private final byte[] bytes;
    private final int limit;
    private int position;

    public BytesIn(byte[] bytes) {
        this(bytes, bytes.length);
    }

    public BytesIn(byte[] bytes, int limit) {
        this.bytes = bytes;
        this.limit = limit;
    }

    public boolean hasRemaining() {
        return position < limit;
    }

    public int u8() {
        if (position >= limit) {
            throw new DamagedDataException("a record ends early");
        }
        return bytes[position++] & 0xFF;
    }

    public long varint() {
        long value = 0;
        int at = position;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            if (at >= limit) {
                throw new DamagedDataException("a record ends early");
            }
            byte next = bytes[at++];
            value |= (long) (next & 0x7F) << shift;
            if (next >= 0) {
                position = at;
                return value;
            }
        }
        throw new DamagedDataException("a number is too long");
    }

    public long signed() {
        long zigzag = varint();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    /** The count of the things that follow, each of which takes a byte at least. */
    public int count() {
        return below(limit - position);
    }

    /** A number that must lie in {@code [0, bound)}, such as an index into a table. */
    public int below(int bound) {
        long value = varint();
        if (value < 0 || value >= bound) {
            throw new DamagedDataException("the number " + value + " is out of range");
        }
        return (int) value;
    }

    public String text() {
        int length = blockLength();
        position += length;
        return new String(bytes, position - length, length, UTF_8);
    }

    /** As {@link #text}, for a name that comes again and again. Equal ones mostly share one object. */
    public String name() {
        int length = blockLength();
        int start = position;
        position += length;
        int hash = 0;
        for (int i = start; i < position; i++) {
            hash = 31 * hash + bytes[i];
        }
        int slot = hash & (NAMES.length - 1);
        String known = NAMES[slot];
        boolean same = known != null && known.length() == length;
        for (int i = 0; known != null && same && i < length; i++) {
            same = known.charAt(i) == bytes[start + i];
        }
        if (known != null && same) {
            return known;
        }
        String name = new String(bytes, start, length, UTF_8);
        if (length <= MAX_SHARED_NAME) {
            NAMES[slot] = name;
        }
        return name;
    }

    /** A view of the next block; it does not outlive the bytes that this reads. */
    public ByteBuffer block() {
        int length = blockLength();
        position += length;
        return ByteBuffer.wrap(bytes, position - length, length);
    }

    /** A copy of the next block. */
    public byte[] bytes() {
        int length = blockLength();
        position += length;
        return Arrays.copyOfRange(bytes, position - length, position);
    }

    /** A reader of the next block alone. */
    public BytesIn nested() {
        int length = blockLength();
        position += length;
        BytesIn inner = new BytesIn(bytes, position);
        inner.position = position - length;
        return inner;
    }

    public List<String> texts() {
        List<String> texts = new ArrayList<>();
        for (int left = count(); left > 0; left--) {
            texts.add(name());
        }
        return texts;
    }

    public Map<String, String> pairs() {
        Map<String, String> pairs = new LinkedHashMap<>();
        for (int left = count(); left > 0; left--) {
            pairs.put(text(), text());
        }
        return pairs;
    }

    public SortedMap<String, Long> counts() {
        SortedMap<String, Long> counts = new TreeMap<>();
        for (int left = count(); left > 0; left--) {
            counts.put(name(), varint());
        }
        return counts;
    }

    private int blockLength() {
        int length = count();
        if (length > limit - position) {
            throw new DamagedDataException("a record ends early");
        }
        return length;
    }
}
