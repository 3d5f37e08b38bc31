package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The bytes of a value, the same in the ring and in the queue, so that the writer only copies them. */
public final class ValueCodec {
    private static final int NULL = 0;
    private static final int FALSE = 1;
    private static final int TRUE = 2;
    static final int INTEGER = 3;
    private static final int DECIMAL = 4;
    static final int TEXT = 5;
    private static final int UNREADABLE = 6;

    // Statuses, kinds and small amounts come again and again, and allocating them is much of a reader's work.
    // Threads share these without a lock, since a record is safe to publish in any way.
    private static final int SHARED_BITS = 10;
    private static final @Nullable Value[] SMALL_INTEGERS = new Value[1 << SHARED_BITS];
    private static final @Nullable ShortText[] SHORT_TEXTS = new ShortText[1 << SHARED_BITS];

    private record ShortText(long packed, Value value) {}

    private ValueCodec() {}

    public static void writeInteger(BytesOut out, long value) {
        out.taggedSigned(INTEGER, value);
    }

    public static void writeText(BytesOut out, String value) {
        out.taggedText(TEXT, value);
    }

    public static void write(BytesOut out, Value value) {
        switch (value.kind()) {
            case TEXT -> writeText(out, value.text());
            case NUMBER -> out.u8(DECIMAL).text(value.text());
            case BOOLEAN -> out.u8(value.equals(Value.TRUE) ? TRUE : FALSE);
            case NULL -> out.u8(NULL);
            case UNREADABLE -> out.u8(UNREADABLE);
        }
    }

    public static Value read(BytesIn in) {
        int tag = in.u8();
        return switch (tag) {
            case TEXT -> text(in);
            case INTEGER -> integer(in.signed());
            case DECIMAL -> Value.number(in.text());
            case TRUE -> Value.TRUE;
            case FALSE -> Value.FALSE;
            case NULL -> Value.NULL;
            case UNREADABLE -> Value.UNREADABLE;
            default -> throw new DamagedDataException("unknown kind of value " + tag);
        };
    }

    static List<Value> readAll(BytesIn in, int count) {
        if (count == 1) {
            return List.of(read(in));
        } else if (count == 2) {
            return List.of(read(in), read(in));
        }
        Value[] values = new Value[count];
        for (int i = 0; i < count; i++) {
            values[i] = read(in);
        }
        return List.of(values);
    }

    /** Moves past a value, and returns whether it is readable. */
    static boolean skip(BytesIn in) {
        int tag = in.u8();
        if (tag == TEXT || tag == DECIMAL) {
            in.skipBlock();
        } else if (tag == INTEGER) {
            in.varint();
        } else if (tag > UNREADABLE) {
            throw new DamagedDataException("unknown kind of value " + tag);
        }
        return tag != UNREADABLE;
    }

    private static Value integer(long number) {
        if (number < 0 || number >= SMALL_INTEGERS.length) {
            return Value.number(number);
        }
        Value known = SMALL_INTEGERS[(int) number];
        if (known == null) {
            known = Value.number(number);
            SMALL_INTEGERS[(int) number] = known;
        }
        return known;
    }

    private static Value text(BytesIn in) {
        long packed = in.peekShortText();
        if (packed < 0) {
            return Value.text(in.text());
        }
        int slot = (int) ((packed * 0x9E3779B97F4A7C15L) >>> (Long.SIZE - SHARED_BITS));
        ShortText known = SHORT_TEXTS[slot];
        if (known != null && known.packed() == packed) {
            in.skipBlock();
            return known.value();
        }
        Value value = Value.text(in.text());
        SHORT_TEXTS[slot] = new ShortText(packed, value);
        return value;
    }
}
