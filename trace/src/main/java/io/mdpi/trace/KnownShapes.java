package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decodes the shapes that every batch spells out anew. Equal ones come out as one object, a cheap key for monitors. */
final class KnownShapes {
    private static final int REMEMBERED = 10_000;
    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private final Map<Spelling, Shape> known = new HashMap<>();

    /** Part of an array. It has an order, so that a map stays quick if many hashes are equal. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Spelling(byte[] bytes, int from, int to) implements Comparable<Spelling> {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Spelling that && Arrays.equals(bytes, from, to, that.bytes, that.from, that.to);
        }

        @Override
        public int compareTo(Spelling that) {
            return Arrays.compare(bytes, from, to, that.bytes, that.from, that.to);
        }

        @Override
        public int hashCode() {
            long hash = 0;
            int at = from;
            for (; at + Long.BYTES <= to; at += Long.BYTES) {
                hash = Long.rotateLeft((hash + (long) WORD.get(bytes, at)) * 0x9E3779B97F4A7C15L, 31);
            }
            for (; at < to; at++) {
                hash = 31 * hash + bytes[at];
            }
            return Long.hashCode(hash);
        }
    }

    @SuppressWarnings("ByteBufferBackingArray") // A block wraps the reader's whole array.
    Shape read(BytesIn in) {
        ByteBuffer block = in.block();
        Shape shape = known.get(new Spelling(block.array(), block.position(), block.limit()));
        if (shape == null) {
            byte[] bytes = Arrays.copyOfRange(block.array(), block.position(), block.limit());
            shape = Shape.decode(new BytesIn(bytes));
            if (known.size() >= REMEMBERED) {
                known.clear();
            }
            known.put(new Spelling(bytes, 0, bytes.length), shape);
        }
        return shape;
    }
}
