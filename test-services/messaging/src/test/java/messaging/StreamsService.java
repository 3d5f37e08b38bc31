package messaging;

import java.util.Map;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Grouped;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.state.Stores;

/** Counts the words of a topic, through a repartition and a changelog. Arguments: port, protocol, how many to await. */
public final class StreamsService {
    private StreamsService() {}

    public static void main(String[] arguments) {
        Witness.runAndExit(() -> run(arguments));
    }

    private static void run(String[] arguments) throws Exception {
        BlockingQueue<String> counted = new LinkedBlockingQueue<>();
        StreamsBuilder builder = new StreamsBuilder();
        builder.stream("count-words", Consumed.with(Serdes.String(), Serdes.String()))
                .groupBy((key, word) -> word, Grouped.with("by-word", Serdes.String(), Serdes.String()))
                .count(Materialized.<String, Long>as(Stores.inMemoryKeyValueStore("totals"))
                        .withCachingDisabled())
                .toStream()
                .foreach((word, total) -> counted.add(word));
        Properties settings = new Properties();
        settings.putAll(Map.of(
                "application.id",
                "count",
                "bootstrap.servers",
                "127.0.0.1:" + arguments[0],
                "group.protocol",
                arguments[1],
                "state.dir",
                "streams-state",
                "repartition.purge.interval.ms",
                Long.MAX_VALUE));
        try (KafkaStreams streams = new KafkaStreams(builder.build(), settings)) {
            Witness.awaitGo();
            streams.start();
            for (int i = Integer.parseInt(arguments[2]); i > 0; i--) {
                Witness.next(counted);
            }
            // Else the next run waits for this one's session to run out.
            streams.close(CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
        }
    }
}
