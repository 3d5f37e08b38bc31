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

/** Reads what {@link BytesOut} wrote. Bad bytes raise {@link DamagedDataException}, never a huge allocation. */
public final class BytesIn {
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
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int next = u8();
            value |= (long) (next & 0x7F) << shift;
            if (next < 0x80) {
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
            texts.add(text());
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
            counts.put(text(), varint());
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
