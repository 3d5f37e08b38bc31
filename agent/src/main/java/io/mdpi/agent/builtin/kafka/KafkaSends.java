package io.mdpi.agent.builtin.kafka;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.hook.WeakIdentityMap;
import io.mdpi.agent.wiring.CallNotes;
import io.mdpi.agent.wiring.Host;
import io.mdpi.agent.wiring.Message;
import io.mdpi.agent.wiring.Outcomes;
import io.mdpi.agent.wiring.TypedCode;
import io.mdpi.agent.wiring.Wiring;
import io.mdpi.trace.Value;
import java.util.Arrays;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Records a record as the producer puts it into a batch. By then it has passed the interceptors, the serializers and
 * the producer's own checks, and its size is known. The clock goes only into the batch, so the service never sees it.
 */
final class KafkaSends {
    /** More than the framing of a batch, a record and our header. */
    private static final int RECORD_FRAMING = 128;

    private final Wiring wiring;
    private final Host host;
    private final KafkaSizeLimits limits;
    private final Outcomes outcomes;
    private final TypedCode code;
    private final CallNotes<Send> sends = new CallNotes<>();
    private final WeakIdentityMap<Boolean> transactional = new WeakIdentityMap<>();

    private final class Send implements KafkaAnswer, Message.Headers, Callable<@Nullable Object> {
        final KafkaClient client;
        final Object producer;

        /** Null once the call is over, since the callback must not keep the record's value alive. */
        @Nullable
        Object record;

        /** Some versions append a second time when the first would have begun a new batch. */
        boolean recorded;

        /** It is set before the record joins a batch, under whose lock the network thread gets it. */
        Outcomes.@Nullable Sent sent;

        Send(KafkaClient client, Object producer, Object record) {
            this.client = client;
            this.producer = producer;
            this.record = record;
        }

        Message describe() {
            Object given = requireNonNull(record);
            return Message.of(KafkaAdapter.SEND, Arrays.asList(client.topicOf(given), client.keyOf(given)), this, this);
        }

        @Override
        public @Nullable Object get(String header) throws ReflectiveOperationException {
            return KafkaRecords.header(host, requireNonNull(record), header);
        }

        @Override
        public @Nullable Object call() throws ReflectiveOperationException {
            return host.call(record, "value");
        }

        @Override
        public void stored(int partition, long offset) {
            Outcomes.Sent known = sent;
            if (known != null) {
                known.acknowledged(partition, offset);
            }
        }

        @Override
        public void failed(Throwable failure) {
            Outcomes.Sent known = sent;
            if (known != null) {
                known.failed(failure);
            } else if (!recorded && outcomes.followsSends()) {
                recorded = true;
                outcomes.refuse(describe(), failure);
            }
        }
    }

    KafkaSends(Wiring wiring, TypedCode code, KafkaSizeLimits limits, Outcomes outcomes) {
        this.wiring = wiring;
        this.limits = limits;
        this.outcomes = outcomes;
        host = wiring.host;
        this.code = code;
    }

    void begin(Object producer, @Nullable Object[] arguments, @Nullable Object none) throws Exception {
        Object record = arguments[0];
        if (record == null) {
            return;
        }
        KafkaClient client = code.beside(producer, KafkaClient.class);
        // A forwarded record has the clock that it came with, which must not count in the producer's check of its size.
        if (client.hasClock(record) && limits.mayChangeClocks()) {
            record = KafkaRecords.recordWithoutClock(host, record);
            arguments[0] = record;
        }
        Send send = new Send(client, producer, record);
        sends.begin(arguments, send);
        if (outcomes.followsSends()) {
            arguments[1] = client.listening(arguments[1], send, outcomes);
        }
    }

    void end(Object producer, @Nullable Object[] arguments, @Nullable Object outcome) {
        Send send = sends.end(arguments);
        if (send != null) {
            if (outcome instanceof Throwable failure) {
                send.failed(failure);
            }
            send.record = null;
        }
    }

    void append(Object accumulator, @Nullable Object[] arguments, @Nullable Object none)
            throws ReflectiveOperationException {
        Send send = sends.current();
        if (send == null) {
            // The send began before the attach, and has been waiting for the topic's metadata.
            Object topic = arguments[0] instanceof String name ? name : host.call(arguments[0], "topic");
            wiring.record(Message.of(KafkaAdapter.SEND, topic, Value.UNREADABLE)
                    .withHeaders(name -> Value.UNREADABLE)
                    .withPayload(() -> Value.UNREADABLE));
            outcomes.blind("a Kafka send was under way at the attach, and its outcome is not recorded");
            return;
        }
        KafkaClient client = send.client;
        String topic = client.topicOf(requireNonNull(send.record));
        if (!send.recorded) {
            send.recorded = true;
            send.sent = outcomes.send(send.describe(), outcomes.followsTransactions() ? ownerOf(send.producer) : null);
        }
        byte[] clock = wiring.clockBytesFor(topic);
        if (clock == null) {
            return;
        }
        // Versions differ in what comes before the key, the value and the headers.
        int at = 2;
        while (!(arguments[at] instanceof Object[])) {
            at++;
        }
        Object[] headers = (Object[]) requireNonNull(arguments[at]);
        Object[] own = client.withoutClock(headers);
        long size = RECORD_FRAMING
                + length(arguments[at - 2])
                + length(arguments[at - 1])
                + client.sizeOf(own)
                + clock.length;
        arguments[at] = limits.hasRoom(send.producer, accumulator, topic, size) ? client.withClock(own, clock) : own;
    }

    /** The producer, if it sends in transactions. */
    private @Nullable Object ownerOf(Object producer) throws ReflectiveOperationException {
        Boolean known = transactional.get(producer);
        if (known == null) {
            Object manager = host.fieldOrNull(producer, "transactionManager");
            known = manager != null && host.fieldOrNull(manager, "transactionalId") != null;
            transactional.put(producer, known);
        }
        return known ? producer : null;
    }

    private static long length(@Nullable Object serialized) {
        return serialized instanceof byte[] bytes ? bytes.length : 0;
    }
}
