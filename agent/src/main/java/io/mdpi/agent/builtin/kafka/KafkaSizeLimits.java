package io.mdpi.agent.builtin.kafka;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.hook.WeakIdentityMap;
import io.mdpi.agent.wiring.CallNotes;
import io.mdpi.agent.wiring.Host;
import io.mdpi.agent.wiring.Internals;
import io.mdpi.agent.wiring.TypedCode;
import io.mdpi.agent.wiring.Wiring;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a clock from making a record too large.
 *
 * <p>The producer's own limits are known, so a record near them gets no clock. A topic's limit shows only when the
 * broker refuses a batch. The producer then splits the batch and sends the parts, keeping their sequence numbers and
 * their callbacks. We take the clocks out as it does so, and have it treat a batch of one record the same way.
 */
final class KafkaSizeLimits {
    /** The lowest default that brokers have had for max.message.bytes. */
    private static final long USUAL_TOPIC_LIMIT = 1_000_000;

    private static final int FIRST_FORMAT_WITH_HEADERS = 2;
    private static final int MAX_TOPICS = 1000;
    private static final String COUNT = "recordCount";

    private final Wiring wiring;
    private final Host host;
    private final TypedCode code;

    /** By the producer's accumulator, which its network thread knows too. */
    private final WeakIdentityMap<Room> rooms = new WeakIdentityMap<>();

    /** By the producer's handle on a record's callback, which outlives a split. */
    private final WeakIdentityMap<Boolean> resent = new WeakIdentityMap<>();

    private final CallNotes<Object> miscounted = new CallNotes<>();

    /** The largest records that one producer may send with a clock. */
    private static final class Room {
        final Map<Object, Long> byTopic = new ConcurrentHashMap<>();

        /** Null in versions that can write no older format. */
        final @Nullable Object brokerVersions;

        volatile long anywhere;

        Room(long anywhere, @Nullable Object brokerVersions) {
            this.anywhere = anywhere;
            this.brokerVersions = brokerVersions;
        }

        void shrink(Object topic, long size) {
            if (byTopic.size() < MAX_TOPICS) {
                byTopic.merge(topic, size, Math::min);
            } else {
                anywhere = Math.min(anywhere, size);
            }
        }
    }

    KafkaSizeLimits(Wiring wiring, TypedCode code) {
        this.code = code;
        this.wiring = wiring;
        host = wiring.host;
    }

    /** With clocks switched off, a header of that name is the service's own business. */
    boolean mayChangeClocks() {
        return wiring.carriesClocks(null);
    }

    boolean mayHaveClocks(Object accumulator) {
        return rooms.get(accumulator) != null;
    }

    boolean hasRoom(Object producer, Object accumulator, Object topic, long size) throws ReflectiveOperationException {
        Room room = rooms.get(accumulator);
        if (room == null) {
            room = roomOf(producer);
            rooms.put(accumulator, room);
        }
        return size <= room.anywhere
                && (room.byTopic.isEmpty() || size <= room.byTopic.getOrDefault(topic, Long.MAX_VALUE))
                && (room.brokerVersions == null
                        || number(host.call(room.brokerVersions, "maxUsableProduceMagic"))
                                >= FIRST_FORMAT_WITH_HEADERS);
    }

    private static Room roomOf(Object producer) throws ReflectiveOperationException {
        long own = Math.min(
                number(Internals.read(producer, "maxRequestSize")),
                number(Internals.read(producer, "totalMemorySize")));
        // Without acknowledgements, a refused record is lost and nobody hears of it.
        boolean hearsRefusals = number(Internals.read(Internals.read(producer, "sender"), "acks")) != 0;
        Object versions = Internals.read(producer, "apiVersions");
        return new Room(
                hearsRefusals ? Math.min(own, USUAL_TOPIC_LIMIT) : 0,
                Internals.read(versions, "maxUsableProduceMagic") == null ? null : versions);
    }

    void hearAnswer(Object sender, @Nullable Object[] arguments, @Nullable Object none)
            throws ReflectiveOperationException {
        String error = Internals.read(arguments[1], "error") instanceof Enum<?> named ? named.name() : "";
        boolean tooLarge = error.equals("MESSAGE_TOO_LARGE");
        // An older broker gives the last answer to any header on a topic in a format that has none.
        if (!tooLarge && !error.equals("RECORD_LIST_TOO_LARGE") && !error.equals("UNKNOWN_SERVER_ERROR")) {
            return;
        }
        Object batch = requireNonNull(arguments[0]);
        Room room = rooms.get(host.field(sender, "accumulator"));
        if (room == null || !hasClock(batch)) {
            return;
        }
        boolean alone = tooLarge && number(Internals.read(batch, COUNT)) == 1;
        // The limit is somewhere below this size. Halving finds a safe one after few refusals.
        room.shrink(
                host.get(host.field(batch, "topicPartition"), "topic"),
                alone ? number(Internals.read(batch, "maxRecordSize")) / 2 : 0);
        if (alone
                && Boolean.FALSE.equals(host.call(batch, "isDone"))
                && Internals.read(batch, "thunks") instanceof List<?> callbacks
                && resent.put(callbacks.get(0), true) == null) {
            // The producer splits only a batch that counts several records, and then goes by those that are in it.
            miscounted.begin(arguments, batch);
            Internals.write(batch, COUNT, 2);
        }
    }

    void endAnswer(Object sender, @Nullable Object[] arguments, @Nullable Object outcome)
            throws ReflectiveOperationException {
        Object batch = miscounted.end(arguments);
        if (batch != null) {
            Internals.write(batch, COUNT, 1);
        }
    }

    /** Hears a record of a refused batch go into a new one. */
    void repack(Object batch, @Nullable Object[] arguments, @Nullable Object none) throws ReflectiveOperationException {
        for (int i = 0; i < arguments.length; i++) {
            if (arguments[i] instanceof Object[] headers && mayChangeClocks()) {
                arguments[i] = withoutClock(batch, headers);
            }
        }
    }

    private boolean hasClock(Object batch) throws ReflectiveOperationException {
        boolean found = false;
        // To the end, which closes a decompressor.
        for (Object record : (Iterable<?>) host.get(host.get(batch, "records"), "records")) {
            Object[] headers = (Object[]) host.get(record, "headers");
            found |= withoutClock(batch, headers).length < headers.length;
        }
        return found;
    }

    private Object[] withoutClock(Object batch, Object[] headers) throws ReflectiveOperationException {
        return code.beside(batch, KafkaClient.class).withoutClock(headers);
    }

    /** Zero for what this version lacks, which leaves no room for a clock. */
    private static long number(@Nullable Object value) {
        return value instanceof Number number ? number.longValue() : 0;
    }
}
