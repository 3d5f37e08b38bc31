package io.mdpi.agent.wiring;

import io.mdpi.agent.context.Origin;
import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.FieldPath;
import io.mdpi.trace.Value;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * One message on a built-in channel.
 *
 * @param values one for each of the channel's own fields
 * @param headers asked only for the headers that a rule names
 * @param payload asked only if a rule names a part of it
 * @param details asked for the other parts that a rule names
 * @param origin what caused it; null for whatever the current thread is doing
 * @param kept fields that were read earlier, and stand in for those of this message
 */
public record Message(
        Catalog.Channel channel,
        List<@Nullable Object> values,
        Headers headers,
        Callable<@Nullable Object> payload,
        Details details,
        @Nullable Origin origin,
        Kept kept) {
    /** Looks up a header, giving null for one that is not there. */
    public interface Headers {
        @Nullable
        Object get(String name) throws Exception;
    }

    /** Gives what a path starts from, such as an argument or the port. For a field of a streamed body, a {@code BodyField}. */
    public interface Details {
        @Nullable
        Object rootOf(FieldPath path) throws Exception;
    }

    public static Message of(Catalog.Channel channel, @Nullable Object... values) {
        return of(channel, Arrays.asList(values), name -> null, () -> null);
    }

    public static Message of(
            Catalog.Channel channel,
            List<@Nullable Object> values,
            Headers headers,
            Callable<@Nullable Object> payload) {
        return new Message(channel, values, headers, payload, path -> Value.UNREADABLE, null, Kept.NOTHING);
    }

    /** Whether none of its values can change, so that they need no copy for a later entry. */
    boolean hasOnlyLastingValues() {
        for (int i = 0; i < values.size(); i++) {
            if (!isLasting(values.get(i))) {
                return false;
            }
        }
        return true;
    }

    static boolean isLasting(@Nullable Object value) {
        return value == null || value instanceof String || value instanceof Long;
    }

    public Message withHeaders(Headers lookup) {
        return new Message(channel, values, lookup, payload, details, origin, kept);
    }

    public Message withHeaders(Headers lookup, Details others) {
        return new Message(channel, values, lookup, payload, others, origin, kept);
    }

    public Message withPayload(Callable<@Nullable Object> body) {
        return new Message(channel, values, headers, body, details, origin, kept);
    }

    public Message withDetails(Details lookup) {
        return new Message(channel, values, headers, payload, lookup, origin, kept);
    }

    public Message from(@Nullable Origin cause) {
        return cause == null && origin == null
                ? this
                : new Message(channel, values, headers, payload, details, cause, kept);
    }

    public Message withKept(Kept earlier) {
        return new Message(channel, values, headers, payload, details, origin, earlier);
    }
}
