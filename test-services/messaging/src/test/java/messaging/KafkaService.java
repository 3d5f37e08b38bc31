package messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** Arguments: seed, port, the topics' prefix, the tight topics' max.message.bytes, and the group protocol. */
public final class KafkaService {
    /** What a batch of one record takes beside a key of up to 63 bytes and a value of up to 8000. */
    private static final int BATCH_FRAMING = 70;

    private final Random random;
    private final String address;
    private final String prefix;
    private final int limit;

    private KafkaService(String[] arguments) {
        random = new Random(Long.parseLong(arguments[0]));
        address = "127.0.0.1:" + arguments[1];
        prefix = arguments[2];
        limit = Integer.parseInt(arguments[3]);
    }

    public static void main(String[] arguments) {
        Witness.runAndExit(() -> new KafkaService(arguments).run(arguments[4]));
    }

    /** Sends some records elsewhere, under another key. */
    public static final class Mover implements ProducerInterceptor<String, byte[]> {
        @Override
        public ProducerRecord<String, byte[]> onSend(ProducerRecord<String, byte[]> record) {
            Witness.outcome("headers of " + record.key(), record.headers().toArray().length);
            return record.key().startsWith("move")
                    ? new ProducerRecord<>(record.topic() + "-moved", "was-" + record.key(), record.value())
                    : record;
        }

        @Override
        public void onAcknowledgement(RecordMetadata metadata, Exception failure) {}

        @Override
        public void close() {}

        @Override
        public void configure(Map<String, ?> settings) {}
    }

    /** Logs what the broker delivered, and hides it all from the caller of poll. */
    public static final class Swallower implements ConsumerInterceptor<String, byte[]> {
        @Override
        public ConsumerRecords<String, byte[]> onConsume(ConsumerRecords<String, byte[]> records) {
            records.forEach(one -> Witness.saw("kafka-receive", one.topic(), one.key(), one.partition(), one.offset()));
            return ConsumerRecords.empty();
        }

        @Override
        public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

        @Override
        public void close() {}

        @Override
        public void configure(Map<String, ?> settings) {}
    }

    private void run(String protocol) throws Exception {
        try (KafkaProducer<String, byte[]> producer = producer(Map.of("interceptor.classes", Mover.class.getName()))) {
            producer.partitionsFor(prefix + "plain");
            Witness.awaitGo();
            sendOddRecords(producer);
        }
        for (String setting : List.of("max.request.size", "buffer.memory")) {
            try (KafkaProducer<String, byte[]> producer = producer(Map.of(setting, limit, "batch.size", 100))) {
                for (int size = limit - 200; size < limit - 60; size += 1 + random.nextInt(20)) {
                    send(producer, record("own", setting + size, size));
                }
            }
        }
        fillTopicLimit("idempotent", Map.of("enable.idempotence", true, "acks", "all"));
        fillTopicLimit("once", Map.of("enable.idempotence", false, "retries", 0, "acks", "1"));
        fillTopicLimit("gzip", Map.of("compression.type", "gzip"));
        fillTopicLimit("transaction", Map.of("transactional.id", prefix));
        fillBatch();
        fillUnheard();
        consume(protocol);
    }

    /** Without acknowledgements, only the topic's end shows that a record has arrived. */
    private void fillUnheard() {
        TopicPartition tight = new TopicPartition(prefix + "tight", 0);
        try (KafkaProducer<String, byte[]> producer = producer(Map.of("acks", "0"));
                KafkaConsumer<String, byte[]> watcher = new KafkaConsumer<>(
                        Map.of("bootstrap.servers", address), new StringDeserializer(), new ByteArrayDeserializer())) {
            long before = watcher.endOffsets(List.of(tight)).get(tight);
            send(producer, record("tight", "unheard", limit - BATCH_FRAMING - "unheard".length()));
            long deadline = System.currentTimeMillis() + Witness.PATIENCE_MILLIS;
            boolean arrived = false;
            while (!arrived && System.currentTimeMillis() < deadline) {
                arrived = watcher.endOffsets(List.of(tight)).get(tight) > before;
            }
            Witness.outcome("unheard arrived", arrived);
        }
    }

    private void sendOddRecords(KafkaProducer<String, byte[]> producer) {
        ProducerRecord<String, byte[]> twice = record("plain", "twice", 10);
        twice.headers().add("tenant", "t1".getBytes(UTF_8));
        send(producer, twice);
        send(producer, twice);
        Witness.outcome("headers afterwards", twice.headers().toArray().length);
        send(producer, record("plain", "move-me", 10));
        send(producer, record("plain", "unserializable", 0));
        send(producer, record("no such topic!", "misaddressed", 10));
        send(producer, new ProducerRecord<>(prefix + "plain", "subclass", new byte[1]) {});
        ProducerRecord<String, byte[]> forwarded = record("plain", "forwarded", 10);
        forwarded.headers().add("mdpi-clock", "1;elsewhere:ab:1".getBytes(UTF_8));
        send(producer, forwarded);
        List<Future<RecordMetadata>> burst = new ArrayList<>();
        for (int i = 20 + random.nextInt(20); i > 0; i--) {
            burst.add(producer.send(record("plain", "burst" + i, 1 + random.nextInt(3000))));
        }
        burst.forEach(future -> Witness.outcome("burst", resultOf(future)));
    }

    /** Records that just fit the topic, between small ones that are under way too, and then one that does not fit. */
    private void fillTopicLimit(String name, Map<String, Object> settings) {
        boolean inTransaction = settings.containsKey("transactional.id");
        int full = limit - BATCH_FRAMING - name.length() - 1 - (name.equals("gzip") ? 30 : 0);
        Map<String, Object> unbatched = new HashMap<>(settings);
        unbatched.put("batch.size", 0);
        try (KafkaProducer<String, byte[]> producer = producer(unbatched)) {
            if (inTransaction) {
                producer.initTransactions();
                producer.beginTransaction();
            }
            send(producer, record("tight", name + 0, 10));
            List<Future<RecordMetadata>> futures = new ArrayList<>();
            for (int i = 1; i < 7; i++) {
                futures.add(producer.send(record("tight", name + i, i % 2 == 1 ? full - random.nextInt(3) : 10)));
            }
            futures.forEach(future -> Witness.outcome(name, resultOf(future)));
            if (inTransaction) {
                producer.commitTransaction();
            } else {
                send(producer, record("tight", "refused-" + name, limit));
            }
        }
    }

    /** Small records that fit into the topic as one batch, but not with a header each. */
    private void fillBatch() {
        try (KafkaProducer<String, byte[]> producer = producer(Map.of("linger.ms", 30_000))) {
            List<Future<RecordMetadata>> futures = new ArrayList<>();
            for (int i = 0; i < limit / 50; i++) {
                futures.add(producer.send(record("tight", "batch" + i, 20)));
            }
            producer.flush();
            Witness.outcome("flushed", futures.stream().allMatch(Future::isDone));
            futures.forEach(future -> Witness.outcome("batch", resultOf(future)));
        }
    }

    private void consume(String protocol) {
        Map<String, Object> settings = Map.of(
                "bootstrap.servers", address,
                "group.id", prefix,
                "group.protocol", protocol,
                "auto.offset.reset", "earliest",
                "interceptor.classes", Swallower.class.getName());
        try (KafkaConsumer<String, byte[]> consumer =
                new KafkaConsumer<>(settings, new StringDeserializer(), new ByteArrayDeserializer())) {
            TopicPartition plain = new TopicPartition(prefix + "plain", 0);
            long end = consumer.endOffsets(List.of(plain)).get(plain);
            consumer.subscribe(List.of(plain.topic()));
            while (consumer.assignment().isEmpty() || consumer.position(plain) < end) {
                consumer.poll(Duration.ofMillis(50));
            }
        }
    }

    private KafkaProducer<String, byte[]> producer(Map<String, Object> own) {
        Map<String, Object> settings = new HashMap<>(own);
        settings.put("bootstrap.servers", address);
        Serializer<byte[]> values = (topic, value) -> {
            if (value.length == 0) {
                throw new SerializationException("empty");
            }
            return value;
        };
        return new KafkaProducer<>(settings, new StringSerializer(), values);
    }

    private ProducerRecord<String, byte[]> record(String topic, String key, int size) {
        byte[] value = new byte[size];
        random.nextBytes(value);
        return new ProducerRecord<>(prefix + topic, key, value);
    }

    private static void send(KafkaProducer<String, byte[]> producer, ProducerRecord<String, byte[]> record) {
        try {
            Witness.outcome(record.key(), resultOf(producer.send(record)));
        } catch (KafkaException e) {
            Witness.outcome(record.key(), "threw " + e.getClass().getSimpleName());
        }
    }

    private static String resultOf(Future<RecordMetadata> future) {
        try {
            future.get();
            return "stored";
        } catch (ExecutionException e) {
            return e.getCause().getClass().getSimpleName();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }
}
