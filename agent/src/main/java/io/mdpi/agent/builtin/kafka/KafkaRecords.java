package io.mdpi.agent.builtin.kafka;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.wiring.ClockHeader;
import io.mdpi.agent.wiring.Host;
import io.mdpi.agent.wiring.Message;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads Kafka's records, and makes copies of them without a clock. */
final class KafkaRecords {
    private static final String PLAIN_RECORD = "org.apache.kafka.clients.producer.ProducerRecord";
    private static final Class<?>[] RECORD_PARTS = {
        String.class, Integer.class, Long.class, Object.class, Object.class, Iterable.class
    };

    private KafkaRecords() {}

    static Message describe(Host host, Catalog.Channel channel, Object record, @Nullable Object... values) {
        return Message.of(
                channel, Arrays.asList(values), name -> header(host, record, name), () -> host.call(record, "value"));
    }

    static @Nullable Object header(Host host, Object record, String name) throws ReflectiveOperationException {
        Object value = host.call(host.call(host.call(record, "headers"), "lastHeader", name), "value");
        return value instanceof byte[] bytes && name.equals(ClockHeader.NAME) ? new String(bytes, US_ASCII) : value;
    }

    /** A subclass is returned as it is, since a copy would lose what it adds. */
    static Object recordWithoutClock(Host host, Object record) throws ReflectiveOperationException {
        if (!record.getClass().getName().equals(PLAIN_RECORD)) {
            return record;
        }
        Object copy = host.construct(
                record.getClass(),
                RECORD_PARTS,
                host.call(record, "topic"),
                host.call(record, "partition"),
                host.call(record, "timestamp"),
                host.call(record, "key"),
                host.call(record, "value"),
                host.call(record, "headers"));
        host.call(host.call(copy, "headers"), "remove", ClockHeader.NAME);
        return copy;
    }
}
