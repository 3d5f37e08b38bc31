package io.mdpi.agent.hook;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.agent.rules.ByteForm;
import io.mdpi.storage.BytesOut;
import io.mdpi.text.InputException;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Locale;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Writes the values of one field of one rule. Where that takes a guess, or cannot be done, it says so once. */
public final class FieldWriter {
    private static final int UUID_BYTES = 16;

    private final String place;
    private final String field;
    private final Source source;
    private final boolean hashed;
    private final @Nullable ByteForm form;
    private final HostValues values;
    private final Console console;
    private boolean warnedOfBytes;
    private boolean warnedOfFailure;

    /** Where a field's values come from. */
    public enum Source {
        CALL,
        /** The object that a hooked method is called on. */
        SENDER,
        /** A message, whose other end may hold as text what this end holds as bytes. */
        MESSAGE
    }

    /** {@code field} is as messages are to name it. */
    public FieldWriter(
            String place,
            String field,
            Source source,
            boolean hashed,
            @Nullable ByteForm form,
            HostValues values,
            Console console) {
        this.place = place;
        this.field = field;
        this.source = source;
        this.hashed = hashed;
        this.form = form;
        this.values = values;
        this.console = console;
    }

    boolean isHashed() {
        return hashed;
    }

    /** Writes exactly one value, and throws nothing that the service's objects throw. */
    public void write(BytesOut out, @Nullable Object value) {
        int before = out.length();
        try {
            if (hashed) {
                values.writeHashed(out, plain(value));
            } else if (value instanceof String text && text.length() <= values.maxChars()) {
                ValueCodec.writeText(out, text);
            } else {
                values.write(out, plain(value));
            }
        } catch (Throwable failure) {
            out.truncate(before);
            ValueCodec.write(out, unreadable(failure));
        }
    }

    /** The value as null, a text, a boxed integer or boolean, or a {@link Value}, which may be the unreadable one. */
    public @Nullable Object plain(@Nullable Object value) {
        if (value instanceof String || isPlain(value)) {
            return value;
        }
        try {
            Object content = HostObjects.unwrapped(value);
            if (content instanceof byte[] bytes) {
                return read(bytes);
            } else if (content == null || isPlain(content)) {
                return content;
            }
            String text = HostObjects.textOf(content, source == Source.SENDER);
            return isFiniteNumber(content) ? Value.number(text) : text;
        } catch (Throwable failure) {
            return unreadable(failure);
        }
    }

    private static boolean isPlain(@Nullable Object value) {
        return value == null || HostValues.isInteger(value) || value instanceof Boolean || value instanceof Value;
    }

    private static boolean isFiniteNumber(Object value) {
        if (value instanceof Double || value instanceof Float) {
            return Double.isFinite(((Number) value).doubleValue());
        }
        return value.getClass() == BigDecimal.class || value.getClass() == BigInteger.class;
    }

    private Object read(byte[] bytes) {
        if (form == null) {
            return guess(bytes);
        }
        Object value = switch (form) {
            case HEX -> HexFormat.of().formatHex(bytes);
            case TEXT -> utf8(bytes);
            case BASE64 -> Base64.getEncoder().encodeToString(bytes);
            case INTEGER ->
                bytes.length <= Long.BYTES && Integer.bitCount(bytes.length) == 1
                        ? Long.valueOf(new BigInteger(bytes).longValue())
                        : null;
            case UUID ->
                bytes.length == UUID_BYTES
                        ? new UUID(
                                        ByteBuffer.wrap(bytes).getLong(),
                                        ByteBuffer.wrap(bytes).getLong(Long.BYTES))
                                .toString()
                        : null;
        };
        if (value == null) {
            throw new InputException(
                    "its " + bytes.length + " bytes are no " + form.name().toLowerCase(Locale.ROOT));
        }
        return value;
    }

    private String guess(byte[] bytes) {
        String text = source == Source.MESSAGE ? utf8(bytes) : null;
        if (text != null && isPrintable(text)) {
            return text;
        } else if (!warnedOfBytes) {
            warnedOfBytes = true;
            console.warnOnce(
                    place + ": the field " + field
                            + " holds bytes, recorded in hexadecimal, so it equals no text or number that they"
                            + " stand for. Say how to read them under bytes: in its rule, as text, hex, base64, integer or uuid.");
        }
        return HexFormat.of().formatHex(bytes);
    }

    private static boolean isPrintable(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (Character.isISOControl(text.charAt(i)) && "\t\r\n".indexOf(text.charAt(i)) < 0) {
                return false;
            }
        }
        return true;
    }

    /** Null unless the text gives the same bytes again: malformed ones would all turn into one character. */
    private static @Nullable String utf8(byte[] bytes) {
        String text = new String(bytes, UTF_8);
        return text.indexOf('\uFFFD') < 0 || Arrays.equals(text.getBytes(UTF_8), bytes) ? text : null;
    }

    /** What stands for a value whose reading failed in this way. */
    public Value unreadable(Throwable failure) {
        if (failure instanceof InterruptedException) {
            // A getter that was interrupted has cleared the flag, which belongs to the service.
            Thread.currentThread().interrupt();
        }
        if (!warnedOfFailure) {
            warnedOfFailure = true;
            // The message of a service's exception may hold its data, so only ours are shown.
            String cause = failure instanceof InputException
                    ? failure.getMessage()
                    : failure.getClass().getName();
            console.warnOnce(
                    place + ": cannot read the field " + field + ": " + cause + ". It is recorded as unreadable.");
        }
        return Value.UNREADABLE;
    }
}
