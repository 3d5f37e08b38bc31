package io.mdpi.agent.hook;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import java.security.GeneralSecurityException;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** Encodes what {@link FieldWriter#plain} gives, within the session's limit of length or under its key. */
public final class HostValues {
    private static final String HMAC = "HmacSHA256";
    private static final int HASH_BYTES = 16;

    private final int maxChars;
    private volatile @Nullable SecretKeySpec key;

    /** The key may be null if no field is hashed. */
    public HostValues(int maxChars, byte @Nullable [] key) {
        this.maxChars = maxChars;
        this.key = key == null ? null : new SecretKeySpec(key, HMAC);
    }

    /** A text up to this length is recorded as it is. */
    int maxChars() {
        return maxChars;
    }

    public boolean hasKey() {
        return key != null;
    }

    /** For the first rule that hashes, if that comes later. */
    public void setKey(byte[] bytes) {
        key = new SecretKeySpec(bytes, HMAC);
    }

    /** A keyed hash of the value's text, so that values which would be equal still are. Null stays null. */
    void writeHashed(BytesOut out, @Nullable Object value) throws GeneralSecurityException {
        if (value == null || (value instanceof Value parsed && parsed.kind() == Value.Kind.UNREADABLE)) {
            write(out, value);
            return;
        }
        Mac mac = Mac.getInstance(HMAC);
        mac.init(key);
        ValueCodec.writeText(
                out, "#" + HexFormat.of().formatHex(mac.doFinal(textOf(value).getBytes(UTF_8)), 0, HASH_BYTES));
    }

    void write(BytesOut out, @Nullable Object value) {
        if (value instanceof String text) {
            ValueCodec.writeText(out, capped(text));
        } else if (value == null) {
            ValueCodec.write(out, Value.NULL);
        } else if (isInteger(value)) {
            ValueCodec.writeInteger(out, ((Number) value).longValue());
        } else if (value instanceof Boolean flag) {
            ValueCodec.write(out, flag ? Value.TRUE : Value.FALSE);
        } else if (((Value) value).text().length() <= maxChars) {
            ValueCodec.write(out, (Value) value);
        } else {
            write(out, textOf(value));
        }
    }

    static boolean isInteger(Object value) {
        return value instanceof Long || value instanceof Integer || value instanceof Short || value instanceof Byte;
    }

    public static String textOf(@Nullable Object plain) {
        return plain instanceof Value parsed ? parsed.text() : String.valueOf(plain);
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
