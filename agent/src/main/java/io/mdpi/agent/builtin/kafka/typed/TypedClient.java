package io.mdpi.agent.builtin.kafka.typed;

import io.mdpi.agent.builtin.kafka.KafkaAnswer;
import io.mdpi.agent.builtin.kafka.KafkaClient;
import io.mdpi.agent.wiring.ClockHeader;
import io.mdpi.agent.wiring.Outcomes;
import io.mdpi.agent.wiring.Wiring;
import java.util.Arrays;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/** The parts of a send that all versions of the client have. */
public final class TypedClient implements KafkaClient {
    private static final int HEADER_FRAMING = 10;
    private static final int MAX_BYTES_PER_CHAR = 3;

    private final Wiring wiring;

    public TypedClient(Wiring wiring) {
        this.wiring = wiring;
    }

    @Override
    public String topicOf(Object record) {
        return ((ProducerRecord<?, ?>) record).topic();
    }

    @Override
    public @Nullable Object keyOf(Object record) {
        return ((ProducerRecord<?, ?>) record).key();
    }

    @Override
    public boolean hasClock(Object record) {
        Headers headers = ((ProducerRecord<?, ?>) record).headers();
        return headers != null && headers.lastHeader(ClockHeader.NAME) != null;
    }

    @Override
    public Object[] withoutClock(Object[] headers) {
        Header[] all = (Header[]) headers;
        for (Header header : all) {
            if (isClock(header)) {
                return Arrays.stream(all).filter(one -> !isClock(one)).toArray(Header[]::new);
            }
        }
        return all;
    }

    private static boolean isClock(Header header) {
        return ClockHeader.NAME.equals(header.key());
    }

    @Override
    public Object[] withClock(Object[] headers, byte[] clock) {
        Header[] all = new Header[headers.length + 1];
        for (int i = 0; i < headers.length; i++) {
            all[i] = (Header) headers[i];
        }
        all[headers.length] = new RecordHeader(ClockHeader.NAME, clock);
        return all;
    }

    @Override
    public long sizeOf(Object[] headers) {
        long size = 0;
        for (Header header : (Header[]) headers) {
            byte[] value = header.value();
            size += HEADER_FRAMING
                    + (long) MAX_BYTES_PER_CHAR * header.key().length()
                    + (value == null ? 0 : value.length);
        }
        return size;
    }

    @Override
    public Object listening(@Nullable Object callback, KafkaAnswer answer, Outcomes outcomes) {
        return new Listening(wiring, outcomes, answer, (Callback) callback);
    }

    /** Hears the broker's answer just before the service's own callback does, and before the record's future is done. */
    private record Listening(
            Wiring wiring,
            Outcomes outcomes,
            KafkaAnswer answer,
            @Nullable Callback own) implements Callback {
        @Override
        public void onCompletion(RecordMetadata stored, @Nullable Exception failure) {
            // Most rules ask only for failures. Then this thread need not fetch what the sender's thread has noted.
            if (failure != null || outcomes.followsSuccesses()) {
                tell(stored, failure);
            }
            if (own != null) {
                own.onCompletion(stored, failure);
            }
        }

        private void tell(RecordMetadata stored, @Nullable Exception failure) {
            wiring.safely(() -> {
                if (failure == null) {
                    answer.stored(stored.partition(), stored.offset());
                } else {
                    answer.failed(failure);
                }
                return null;
            });
        }
    }
}
