package io.mdpi.agent.builtin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Kafka's producer and consumer. */
final class KafkaAdapter implements Adapter {
    private static final Catalog.Channel SEND =
            Adapter.channel("kafka-send", Catalog.Carries.HEADERS_AND_PAYLOAD, "topic", "key");
    private static final Catalog.Channel RECEIVE = Adapter.channel(
            "kafka-receive", Catalog.Carries.HEADERS_AND_PAYLOAD, "topic", "key", "partition", "offset");
    private static final String CLIENTS = "org.apache.kafka.clients.";
    private static final Class<?>[] RECORD_PARTS = {
        String.class, Integer.class, Long.class, Object.class, Object.class, Iterable.class
    };

    @Override
    public String name() {
        return "kafka";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return List.of(SEND, RECEIVE);
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        return List.of(
                Tap.onCall(
                        CLIENTS + "producer.KafkaProducer#send",
                        Tap.Reach.CLASS,
                        (producer, arguments, none) -> arguments[0] = send(wiring, arguments[0])),
                Tap.onEnd(
                        CLIENTS + "consumer.KafkaConsumer#poll",
                        Tap.Reach.CLASS,
                        (consumer, arguments, outcome) -> receive(wiring, outcome)));
    }

    // The header goes on a copy: the service may share its record between threads, or send it again.
    private static @Nullable Object send(Wiring wiring, @Nullable Object record) throws ReflectiveOperationException {
        Host host = wiring.host;
        if (record == null) {
            return null;
        }
        Object topic = host.get(record, "topic");
        Object key = host.call(record, "key");
        wiring.record(describe(host, SEND, record, topic, key));
        byte[] clock = wiring.clockBytesFor(topic);
        Class<?> type = record.getClass();
        if (clock == null || !type.getName().equals(CLIENTS + "producer.ProducerRecord")) {
            // A copy of a subclass would lose what its interceptors look for.
            return record;
        }
        Object copy = host.construct(
                type,
                RECORD_PARTS,
                topic,
                host.call(record, "partition"),
                host.call(record, "timestamp"),
                key,
                host.call(record, "value"),
                host.call(record, "headers"));
        host.call(host.call(host.call(copy, "headers"), "remove", ClockHeader.NAME), "add", ClockHeader.NAME, clock);
        return copy;
    }

    private static void receive(Wiring wiring, @Nullable Object outcome) throws Exception {
        Host host = wiring.host;
        for (Object record : outcome instanceof Iterable<?> records ? records : List.of()) {
            Object topic = host.get(record, "topic");
            Message message = describe(
                    host,
                    RECEIVE,
                    record,
                    topic,
                    host.call(record, "key"),
                    host.call(record, "partition"),
                    host.call(record, "offset"));
            wiring.received(message, ClockHeader.NAME, topic);
        }
    }

    private static Message describe(Host host, Catalog.Channel channel, Object record, @Nullable Object... values) {
        return new Message(
                channel,
                Arrays.asList(values),
                name -> host.call(host.call(host.call(record, "headers"), "lastHeader", name), "value")
                                instanceof byte[] bytes
                        ? new String(bytes, UTF_8)
                        : null,
                () -> host.call(record, "value"));
    }
}
