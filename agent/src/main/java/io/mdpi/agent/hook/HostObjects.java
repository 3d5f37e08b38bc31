package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.Privileged;
import io.mdpi.text.InputException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Date;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds what an object of the service stands for: its bytes, the value that it wraps, or its text. */
public final class HostObjects {
    /** Types that hold bytes, by the end of their names, each with the method that shows them and changes nothing. */
    private static final Map<String, String> BYTE_HOLDERS = Map.of(
            ".kafka.common.utils.Bytes", "get",
            ".protobuf.ByteString", "toByteArray",
            ".okio.ByteString", "toByteArray",
            ".util.ByteString", "asByteBuffer",
            ".netty.buffer.ByteBuf", "nioBuffer",
            ".vertx.core.buffer.Buffer", "getBytes");

    /** A Kotlin value class is passed bare or boxed, as the compiler sees fit. */
    private static final String UNBOX = "unbox-impl";

    /** What an object without a toString of its own, or a buffer, looks like inside another's text. */
    private static final Pattern NO_CONTENT = Pattern.compile(
            "(?:(?:^|[^\\w])[A-Z]\\w*+;?|\\$\\d++|/0x\\p{XDigit}++)@\\p{XDigit}{5,10}+(?![\\w.-])|Buffer\\[pos=|<not computed>|<iterator>");

    private static final ClassValue<Optional<Method>> CONTENT = new ClassValue<>() {
        @Override
        protected Optional<Method> computeValue(Class<?> type) {
            return Privileged.get(() -> contentOf(type));
        }
    };

    private HostObjects() {}

    /** The object itself, the value that it wraps, or its bytes as an array that must not be changed. */
    public static @Nullable Object unwrapped(@Nullable Object value) throws ReflectiveOperationException {
        if (value instanceof ByteBuffer buffer) {
            byte[] bytes = new byte[buffer.remaining()];
            buffer.get(buffer.position(), bytes);
            return bytes;
        }
        Method content = value == null ? null : CONTENT.get(value.getClass()).orElse(null);
        return value == null || content == null
                ? value
                : unwrapped(KotlinNumbers.of(value.getClass().getName(), content.invoke(value)));
    }

    private static Optional<Method> contentOf(Class<?> type) {
        boolean mayBeBoxed = Modifier.isFinal(type.getModifiers())
                && !type.isArray()
                && !type.getName().startsWith("java.");
        return holderOfBytes(type).or(() -> mayBeBoxed ? method(type, UNBOX) : Optional.empty());
    }

    private static Optional<Method> holderOfBytes(Class<?> type) {
        for (Map.Entry<String, String> holder : BYTE_HOLDERS.entrySet()) {
            if (("." + type.getName()).endsWith(holder.getKey())) {
                return method(type, holder.getValue());
            }
        }
        return Stream.concat(Stream.ofNullable(type.getSuperclass()), Arrays.stream(type.getInterfaces()))
                .flatMap(parent -> holderOfBytes(parent).stream())
                .findFirst();
    }

    private static Optional<Method> method(Class<?> type, String name) {
        try {
            return Optional.of(type.getMethod(name)).filter(Method::trySetAccessible);
        } catch (NoSuchMethodException | NoClassDefFoundError e) {
            return Optional.empty();
        }
    }

    /**
     * Throws if the text tells of the object's address and not of its content, since like values would then differ.
     *
     * @param isSender the object is the one that was called, whose own {@code toString} may well tell it from its like
     */
    static String textOf(Object value, boolean isSender) {
        if (value instanceof Enum<?> constant) {
            return constant.name();
        } else if (value instanceof char[] chars) {
            return new String(chars);
        } else if (value instanceof CharSequence || value instanceof Number) {
            return value.toString();
        } else if (value.getClass() == Date.class) {
            // Its own text drops the milliseconds, and depends on the time zone.
            return ((Date) value).toInstant().toString();
        }
        String text = value.getClass().isArray() ? textOfArray(value) : value.toString();
        String type = value.getClass().getName();
        if (text == null
                || (text.startsWith(type) && text.equals(type + "@" + Integer.toHexString(value.hashCode())))) {
            throw new InputException(type
                    + " has no toString of its own; name one of its properties, or .identity to tell objects apart");
        } else if (!isSender
                && (text.indexOf('@') >= 0 || text.indexOf('<') >= 0 || text.contains("[pos="))
                && NO_CONTENT.matcher(text).find()) {
            throw new InputException(
                    "the text of a " + type + " does not show all of its content; name one of its properties");
        }
        return text;
    }

    private static String textOfArray(Object array) {
        String wrapped = Arrays.deepToString(new Object[] {array});
        return wrapped.substring(1, wrapped.length() - 1);
    }
}
