package io.mdpi.agent.builtin.kafka;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import io.mdpi.agent.wiring.Adapter;
import io.mdpi.agent.wiring.Outcomes;
import io.mdpi.agent.wiring.TypedCode;
import io.mdpi.agent.wiring.Wiring;
import java.util.ArrayList;
import java.util.List;

/** Kafka's producer and consumers, on the broker's side of their interceptors. */
public final class KafkaAdapter implements Adapter {
    private static final Outcomes.Channels CHANNELS =
            Outcomes.Channels.of("kafka", List.of("topic", "key"), List.of("partition", "offset"));
    static final Catalog.Channel SEND = CHANNELS.send();
    static final Catalog.Channel RECEIVE = Adapter.channel(
            "kafka-receive", Catalog.Carries.HEADERS_AND_PAYLOAD, "topic", "key", "partition", "offset");
    static final String CLIENTS = "org.apache.kafka.clients.";
    private static final String PRODUCER = CLIENTS + "producer.internals.";

    @Override
    public String name() {
        return "kafka";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return CHANNELS.with(RECEIVE);
    }

    @Override
    public boolean isOnRequest(Catalog.Channel channel) {
        return channel.equals(CHANNELS.ack());
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        TypedCode code =
                wiring.typed("io.mdpi.agent.builtin.kafka.typed.TypedClient", CLIENTS + "producer.KafkaProducer");
        KafkaSizeLimits limits = new KafkaSizeLimits(wiring, code);
        Outcomes outcomes = new Outcomes(wiring, CHANNELS);
        KafkaSends sends = new KafkaSends(wiring, code, limits, outcomes);
        KafkaFlushes flushes = new KafkaFlushes(wiring.host, limits);
        List<Tap> taps = new ArrayList<>(List.of(
                Tap.onCall(PRODUCER + "RecordAccumulator#awaitFlushCompletion", Tap.Reach.CLASS, flushes::begin)
                        .andOnEnd(flushes::end)
                        .optional(),
                Tap.onCall(CLIENTS + "producer.KafkaProducer#doSend", Tap.Reach.CLASS, sends::begin)
                        .andOnEnd(sends::end),
                Tap.onCall(PRODUCER + "RecordAccumulator#append", Tap.Reach.CLASS, sends::append),
                Tap.onCall(PRODUCER + "ChunkedRecordAccumulator#append", Tap.Reach.CLASS, sends::append),
                Tap.onCall(PRODUCER + "Sender#completeBatch", Tap.Reach.CLASS, limits::hearAnswer)
                        .andOnEnd(limits::endAnswer)
                        .optional(),
                Tap.onCall(PRODUCER + "ProducerBatch#tryAppendForSplit", Tap.Reach.CLASS, limits::repack)
                        .optional()));
        taps.addAll(new KafkaDeliveries(wiring).taps());
        if (outcomes.followsTransactions()) {
            taps.addAll(new KafkaTransactions(outcomes).taps());
        }
        return taps;
    }
}
