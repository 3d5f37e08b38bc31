package io.mdpi.agent.builtin.kafka;

import io.mdpi.agent.wiring.Outcomes;
import org.jspecify.annotations.Nullable;

/** What every send needs of one copy of Kafka's client. It is compiled against that, as reflection costs too much here. */
public interface KafkaClient {
    String topicOf(Object record);

    @Nullable
    Object keyOf(Object record);

    boolean hasClock(Object record);

    /** The headers less any clock, which may be the same array. */
    Object[] withoutClock(Object[] headers);

    Object[] withClock(Object[] headers, byte[] clock);

    /** No less than the bytes that these headers take in a batch. */
    long sizeOf(Object[] headers);

    /** A callback that tells the answer first, and then the service's own callback. */
    Object listening(@Nullable Object callback, KafkaAnswer answer, Outcomes outcomes);
}
