package io.mdpi.bench.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.bench.lab.Results;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A Kafka producer with default settings. For each count on its input, it sends so many records as fast as it can. */
public final class Producer {
    private Producer() {}

    /** Takes the broker's address, the size of a value, and perhaps a header for every record. */
    @SuppressWarnings("FutureReturnValueIgnored")
    public static void main(String[] arguments) throws IOException {
        byte[] value = new byte[Integer.parseInt(arguments[1])];
        byte[] header = arguments.length > 2 ? arguments[2].getBytes(UTF_8) : null;
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        try (KafkaProducer<String, byte[]> producer = new KafkaProducer<>(
                Map.of("bootstrap.servers", arguments[0]), new StringSerializer(), new ByteArraySerializer())) {
            for (String line = input.readLine(); line != null; line = input.readLine()) {
                AtomicLong acknowledged = new AtomicLong();
                long started = System.nanoTime();
                for (int left = Integer.parseInt(line); left > 0; left--) {
                    ProducerRecord<String, byte[]> record = new ProducerRecord<>("orders", "order-" + left, value);
                    if (header != null) {
                        record.headers().add("mdpi-clock", header);
                    }
                    producer.send(record, (done, failure) -> acknowledged.addAndGet(failure == null ? 1 : 0));
                }
                producer.flush();
                Results.expect("records acknowledged", Long.parseLong(line), acknowledged.get());
                System.out.println("rate " + acknowledged.doubleValue() / Results.secondsSince(started));
            }
        }
    }
}
