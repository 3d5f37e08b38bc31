package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;

/** The bytes of a value, the same in the ring and in the queue, so that the writer only copies them. */
public final class ValueCodec {
    private static final int NULL = 0;
    private static final int FALSE = 1;
    private static final int TRUE = 2;
    private static final int INTEGER = 3;
    private static final int DECIMAL = 4;
    private static final int TEXT = 5;
    private static final int UNREADABLE = 6;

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
            case TEXT -> Value.text(in.text());
            case INTEGER -> Value.number(in.signed());
            case DECIMAL -> Value.number(in.text());
            case TRUE -> Value.TRUE;
            case FALSE -> Value.FALSE;
            case NULL -> Value.NULL;
            case UNREADABLE -> Value.UNREADABLE;
            default -> throw new DamagedDataException("unknown kind of value " + tag);
        };
    }
}
