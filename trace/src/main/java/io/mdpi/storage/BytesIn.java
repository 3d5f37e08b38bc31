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
    private static final int MAX_VARINT_BYTES = 10;
    private static final int MAX_SHARED_NAME = 256;
    private static final int HASHED_BYTES = 4;

    /** Threads share it without a lock, since a record is safe to publish in any way. */
    private static final @Nullable Name[] NAMES = new Name[1024];

    private final byte[] bytes;
    private final int limit;
    private int position;

    @SuppressWarnings("ArrayRecordComponent")
    private record Name(String text, byte[] bytes) {}

    public BytesIn(byte[] bytes) {
        this(bytes, bytes.length);
    }

    public BytesIn(byte[] bytes, int limit) {
        this.bytes = bytes;
        this.limit = limit;
    }

    /** All that it reads from, not a copy. */
    public byte[] array() {
        return bytes;
    }

    /** Where it stands in its {@link #array}. */
    public int position() {
        return position;
    }

    /** Another reader of the same bytes, from this position on. */
    public BytesIn from(int start) {
        BytesIn other = new BytesIn(bytes, limit);
        other.position = start;
        return other;
    }

    /** Goes on where another reader of the same bytes has got to. */
    public void skipTo(int later) {
        position = later;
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
        if (position < limit && bytes[position] >= 0) {
            return bytes[position++];
        }
        return limit - position >= MAX_VARINT_BYTES ? varintWithRoom() : varintNearEnd();
    }

    // With no test for the end, the JIT unrolls this. Times and ids take nine or ten rounds.
    private long varintWithRoom() {
        long value = 0;
        int start = position;
        for (int i = 0; i < MAX_VARINT_BYTES; i++) {
            byte next = bytes[start + i];
            value |= (long) (next & 0x7F) << (7 * i);
            if (next >= 0) {
                position = start + i + 1;
                return value;
            }
        }
        throw new DamagedDataException("a number is too long");
    }

    private long varintNearEnd() {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            int next = u8();
            value |= (long) (next & 0x7F) << shift;
            if (next < 0x80) {
                return value;
            }
        }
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

    /** If the next text has at most four bytes, a number that stands for it alone; else -1. It reads nothing. */
    public long peekShortText() {
        int length = limit - position > Integer.BYTES ? bytes[position] : -1;
        if (length < 0 || length > Integer.BYTES) {
            return -1;
        }
        long packed = length;
        for (int i = 1; i <= length; i++) {
            packed = packed << Byte.SIZE | (bytes[position + i] & 0xFF);
        }
        return packed;
    }

    public void skipBlock() {
        int length = position < limit ? bytes[position] : -1;
        if (length >= 0 && length < limit - position) {
            position += 1 + length;
        } else {
            length = blockLength();
            position += length;
        }
    }

    /** As {@link #text}, for a name that comes again and again. Equal ones mostly share one object. */
    public String name() {
        int length = blockLength();
        int start = position;
        position += length;
        // Names that are alike mostly differ at their ends, as clinic/1 and clinic/2 do.
        int hash = length == 0 ? 0 : 31 * length + bytes[start];
        for (int i = Math.max(start, position - HASHED_BYTES); i < position; i++) {
            hash = 31 * hash + bytes[i];
        }
        int slot = hash & (NAMES.length - 1);
        Name known = NAMES[slot];
        if (known != null && Arrays.equals(known.bytes(), 0, known.bytes().length, bytes, start, position)) {
            return known.text();
        }
        String name = new String(bytes, start, length, UTF_8);
        if (length <= MAX_SHARED_NAME) {
            NAMES[slot] = new Name(name, Arrays.copyOfRange(bytes, start, position));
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
