package io.mdpi.agent.hook;

import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Turns the service's objects into values. */
final class HostValues {
    static final int MAX_CHARS = 1024;

    private HostValues() {}

    static void write(BytesOut out, @Nullable Object value) {
        if (value instanceof String text) {
            ValueCodec.writeText(out, capped(text));
        } else if (value instanceof Long
                || value instanceof Integer
                || value instanceof Short
                || value instanceof Byte) {
            ValueCodec.writeInteger(out, ((Number) value).longValue());
        } else if (value == null) {
            ValueCodec.write(out, Value.NULL);
        } else if (value instanceof Boolean flag) {
            ValueCodec.write(out, flag ? Value.TRUE : Value.FALSE);
        } else {
            String text = textOf(value);
            if (isFiniteNumber(value) && text.length() <= MAX_CHARS) {
                ValueCodec.write(out, Value.number(text));
            } else {
                ValueCodec.writeText(out, capped(text));
            }
        }
    }

    private static boolean isFiniteNumber(Object value) {
        if (value instanceof Double || value instanceof Float) {
            return Double.isFinite(((Number) value).doubleValue());
        }
        return value.getClass() == BigDecimal.class || value.getClass() == BigInteger.class;
    }

    private static String textOf(Object value) {
        if (value instanceof Enum<?> constant) {
            return constant.name();
        } else if (value instanceof byte[] bytes) {
            return HexFormat.of().formatHex(bytes);
        } else if (value instanceof char[] chars) {
            return new String(chars);
        } else if (value.getClass().isArray()) {
            String wrapped = Arrays.deepToString(new Object[] {value});
            return wrapped.substring(1, wrapped.length() - 1);
        }
        return String.valueOf(value.toString());
    }

    // Ends in a hash of the whole, so that two long values with one beginning do not come to be equal.
    private static String capped(String text) {
        if (text.length() <= MAX_CHARS) {
            return text;
        }
        long hash = 0xcbf29ce484222325L;
        for (int i = 0; i < text.length(); i++) {
            hash = (hash ^ text.charAt(i)) * 0x100000001b3L;
        }
        String ending = "...#" + HexFormat.of().toHexDigits(hash);
        int kept = MAX_CHARS - ending.length();
        return text.substring(0, Character.isLowSurrogate(text.charAt(kept)) ? kept - 1 : kept) + ending;
    }
}
