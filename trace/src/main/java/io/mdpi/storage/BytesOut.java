package io.mdpi.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;

/** A growing buffer of variable-length integers and UTF-8 text. {@link BytesIn} reads it back. */
public final class BytesOut {
    private static final int MAX_VARINT_BYTES = 10;

    private byte[] bytes;
    private int length;

    public BytesOut() {
        this(128);
    }

    /** With room for so many bytes before it has to grow. */
    public BytesOut(int expected) {
        bytes = new byte[expected];
    }

    public int length() {
        return length;
    }

    /** The backing array, valid up to {@link #length} and until the next write. */
    public byte[] array() {
        return bytes;
    }

    public byte[] toArray() {
        return Arrays.copyOf(bytes, length);
    }

    public BytesOut clear() {
        length = 0;
        return this;
    }

    /** Takes back what was written after the buffer had this length. */
    public void truncate(int earlierLength) {
        length = earlierLength;
    }

    public BytesOut u8(int value) {
        reserve(1);
        bytes[length++] = (byte) value;
        return this;
    }

    /** Seven bits a byte, lowest first; short for small values that are not negative. */
    public BytesOut varint(long value) {
        reserve(MAX_VARINT_BYTES);
        length = putVarint(bytes, length, value);
        return this;
    }

    private static int putVarint(byte[] target, int offset, long value) {
        int at = offset;
        long rest = value;
        while ((rest & ~0x7FL) != 0) {
            target[at++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        target[at] = (byte) rest;
        return at + 1;
    }

    /** Zigzag coding: short for small values of either sign. */
    public BytesOut signed(long value) {
        return varint((value << 1) ^ (value >> 63));
    }

    /** A byte and then {@link #signed}, with one check for room. */
    public void taggedSigned(int tag, long value) {
        reserve(1 + MAX_VARINT_BYTES);
        bytes[length] = (byte) tag;
        length = putVarint(bytes, length + 1, (value << 1) ^ (value >> 63));
    }

    /** A byte and then two of {@link #varint}, with one check for room. */
    public BytesOut taggedPair(int tag, long first, long second) {
        reserve(1 + 2 * MAX_VARINT_BYTES);
        byte[] target = bytes;
        target[length] = (byte) tag;
        length = putVarint(target, putVarint(target, length + 1, first), second);
        return this;
    }

    /** A byte and then {@link #text}, with one check for room. */
    public void taggedText(int tag, String text) {
        int count = text.length();
        reserve(1 + MAX_VARINT_BYTES + count);
        byte[] target = bytes;
        target[length] = (byte) tag;
        int offset = putVarint(target, length + 1, count);
        int all = 0;
        for (int i = 0; i < count; i++) {
            char next = text.charAt(i);
            all |= next;
            target[offset + i] = (byte) next;
        }
        if (all < 0x80) {
            length = offset + count;
        } else {
            u8(tag).text(text);
        }
    }

    /** Allocates nothing for ASCII, as it runs in the host's threads. */
    public BytesOut text(String text) {
        int count = text.length();
        reserve(MAX_VARINT_BYTES + count);
        byte[] target = bytes;
        int offset = putVarint(target, length, count);
        for (int i = 0; i < count; i++) {
            char next = text.charAt(i);
            if (next >= 0x80) {
                return block(withoutLoneSurrogates(text).getBytes(UTF_8));
            }
            target[offset + i] = (byte) next;
        }
        length = offset + count;
        return this;
    }

    // UTF-8 would turn each into a question mark, and so make different texts equal.
    private static String withoutLoneSurrogates(String text) {
        if (text.codePoints().noneMatch(point -> Character.getType(point) == Character.SURROGATE)) {
            return text;
        }
        StringBuilder out = new StringBuilder();
        text.codePoints()
                .forEach(point -> out.append(
                        Character.getType(point) == Character.SURROGATE
                                ? "\\u" + Integer.toHexString(point)
                                : Character.toString(point)));
        return out.toString();
    }

    /** Texts after their count. */
    public BytesOut texts(Collection<String> texts) {
        varint(texts.size());
        texts.forEach(this::text);
        return this;
    }

    /** Names, each with a text, after their count. */
    public BytesOut pairs(Map<String, String> pairs) {
        varint(pairs.size());
        pairs.forEach((name, value) -> text(name).text(value));
        return this;
    }

    public BytesOut block(BytesOut block) {
        return varint(block.length).raw(block.bytes, 0, block.length);
    }

    /** Names, each with a number, after their count. */
    public BytesOut counts(Map<String, Long> counts) {
        varint(counts.size());
        counts.forEach((name, count) -> text(name).varint(count));
        return this;
    }

    /** Bytes after their count. */
    public BytesOut block(byte[] block) {
        return varint(block.length).raw(block, 0, block.length);
    }

    public BytesOut raw(byte[] source, int offset, int count) {
        reserve(count);
        System.arraycopy(source, offset, bytes, length, count);
        length += count;
        return this;
    }

    public BytesOut raw(ByteBuffer source, int offset, int count) {
        reserve(count);
        source.get(offset, bytes, length, count);
        length += count;
        return this;
    }

    private void reserve(int count) {
        if (count > bytes.length - length) {
            grow(count);
        }
    }

    // Apart, or the JIT compiles an allocation and a copy into every write.
    private void grow(int count) {
        byte[] larger = new byte[Math.max(bytes.length * 2, length + count)];
        System.arraycopy(bytes, 0, larger, 0, length);
        bytes = larger;
    }
}
