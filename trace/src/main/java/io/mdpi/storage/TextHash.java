package io.mdpi.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.function.IntFunction;

/**
 * A hash of 64 bits, the same for a text and for its UTF-8. With a random seed, two texts have one hash by chance alone. It
 * is never 0, and with the seed 0 it is part of the checkpoint format.
 */
public final class TextHash {
    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long HIGH_BITS = 0x8080_8080_8080_8080L;
    private static final long GOLDEN = 0x9E3779B97F4A7C15L;
    private static final long ODD = 0xD6E8FEB86659FD93L;

    private TextHash() {}

    public static long of(String text, long seed) {
        byte[] bytes = text.getBytes(UTF_8);
        return of(bytes, 0, bytes.length, seed, 0);
    }

    /** Of one text or more, which are asked for by their numbers. */
    public static long ofAll(int count, IntFunction<String> texts, long seed) {
        long hash = of(texts.apply(0), seed);
        for (int i = 1; i < count; i++) {
            hash = combine(hash, of(texts.apply(i), seed));
        }
        return hash;
    }

    /** As {@link #of}, but 0 unless the bytes are ASCII. */
    public static long ofAscii(byte[] bytes, int from, int to, long seed) {
        return of(bytes, from, to, seed, HIGH_BITS);
    }

    /** One hash for two, which depends on their order. */
    public static long combine(long first, long second) {
        long hash = fold(first ^ ODD, GOLDEN) + second;
        return hash == 0 ? 1 : hash;
    }

    private static long of(byte[] bytes, int from, int to, long seed, long refused) {
        long factor = GOLDEN + 2L * (to - from);
        long hash = seed ^ ODD;
        long all = 0;
        int at = from;
        for (; to - at > Long.BYTES; at += Long.BYTES) {
            long word = (long) WORD.get(bytes, at);
            all |= word;
            hash = fold(hash ^ word, factor) + seed;
        }
        long last = lastWord(bytes, at, to - at);
        all |= last;
        hash = fold(hash ^ last, factor);
        return (all & refused) != 0 ? 0 : hash == 0 ? 1 : hash;
    }

    private static long lastWord(byte[] bytes, int at, int left) {
        if (left > 0 && at + Long.BYTES <= bytes.length) {
            return (long) WORD.get(bytes, at) & (-1L >>> (Long.SIZE - left * Byte.SIZE));
        }
        long word = 0;
        for (int i = 0; i < left; i++) {
            word |= (bytes[at + i] & 0xFFL) << (i * Byte.SIZE);
        }
        return word;
    }

    /** Both halves of the product, so that every bit of the result depends on every bit of the first number. */
    private static long fold(long number, long factor) {
        return Math.multiplyHigh(number, factor) ^ (number * factor);
    }
}
