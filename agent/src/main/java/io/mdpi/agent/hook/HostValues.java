package io.mdpi.agent.hook;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** Turns the service's objects into values. */
public final class HostValues {
    private static final String HMAC = "HmacSHA256";
    private static final int HASH_BYTES = 16;

    private final int maxChars;
    private final @Nullable SecretKeySpec key;

    /** The key may be null if no field is hashed. */
    public HostValues(int maxChars, byte @Nullable [] key) {
        this.maxChars = maxChars;
        this.key = key == null ? null : new SecretKeySpec(key, HMAC);
    }

    /** A keyed hash of the value's text, so that values which would be equal still are. Null stays null. */
    public void writeHashed(BytesOut out, @Nullable Object value) throws GeneralSecurityException {
        if (value == null) {
            write(out, null);
            return;
        }
        Mac mac = Mac.getInstance(HMAC);
        mac.init(key);
        ValueCodec.writeText(
                out, "#" + HexFormat.of().formatHex(mac.doFinal(textOf(value).getBytes(UTF_8)), 0, HASH_BYTES));
    }

    public void write(BytesOut out, @Nullable Object value) {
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
            if (isFiniteNumber(value) && text.length() <= maxChars) {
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

    public static String textOf(Object value) {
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
    private String capped(String text) {
        if (text.length() <= maxChars) {
            return text;
        }
        long hash = 0xcbf29ce484222325L;
        for (int i = 0; i < text.length(); i++) {
            hash = (hash ^ text.charAt(i)) * 0x100000001b3L;
        }
        String ending = "...#" + HexFormat.of().toHexDigits(hash);
        int kept = maxChars - ending.length();
        return text.substring(0, Character.isLowSurrogate(text.charAt(kept)) ? kept - 1 : kept) + ending;
    }
}
