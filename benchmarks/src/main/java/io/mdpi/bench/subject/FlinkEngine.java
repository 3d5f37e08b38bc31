package io.mdpi.bench.subject;

import static java.util.Objects.requireNonNull;

import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.Events;
import io.mdpi.bench.workload.TraceFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.cep.CEP;
import org.apache.flink.cep.pattern.Pattern;
import org.apache.flink.cep.pattern.conditions.SimpleCondition;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;

/**
 * Flink CEP on events that are held in memory, with a parallelism of 1. Each round is one job, timed from its first event to a match
 * that is added after the last, so that neither the start of its cluster counts nor the end.
 */
public final class FlinkEngine {
    private static final int LAST_MATCH = -1;

    // Flink serialises its functions, so they share these by name.
    private static final List<Events.Event> EVENTS = new ArrayList<>();
    private static final List<String> FOUND = new CopyOnWriteArrayList<>();
    private static volatile long started;
    private static volatile double seconds;

    private FlinkEngine() {}

    /** Takes the number of rounds, a folder that it does not use, and where keys are closed. */
    public static void main(String[] arguments) throws Exception {
        EVENTS.addAll(Events.generate(arguments[2]));
        Stream.of("open0", "close0", "use0")
                .forEach(channel -> EVENTS.add(new Events.Event(channel, "last", LAST_MATCH)));
        for (int round = 0; round < Integer.parseInt(arguments[0]); round++) {
            FOUND.clear();
            System.gc();
            job();
            Rounds.print(seconds, FOUND);
        }
    }

    private static boolean note(int index) {
        if (index == LAST_MATCH) {
            seconds = Results.secondsSince(started);
            return false;
        }
        return FOUND.add(TraceFiles.name("store", index));
    }

    private static void job() throws Exception {
        StreamExecutionEnvironment flink = StreamExecutionEnvironment.createLocalEnvironment(
                1,
                Configuration.fromMap(Map.of("rest.bind-address", "127.0.0.1", "jobmanager.bind-host", "127.0.0.1")));
        DataStream<Tuple3<String, String, Integer>> byKey = flink.fromSequence(0, EVENTS.size() - 1L)
                .map(index -> {
                    if (index == 0) {
                        started = System.nanoTime();
                    }
                    Events.Event event = EVENTS.get(index.intValue());
                    return Tuple3.of(event.channel(), event.key(), event.index());
                })
                .returns(Types.<Tuple3<String, String, Integer>>TUPLE(Types.STRING, Types.STRING, Types.INT))
                .keyBy(event -> event.f1, Types.STRING);
        CEP.pattern(
                        byKey,
                        Pattern.<Tuple3<String, String, Integer>>begin("open")
                                .where(on("open0"))
                                .followedBy("close")
                                .where(on("close0"))
                                .followedBy("use")
                                .where(on("use0")))
                .inProcessingTime()
                .select(match -> note(requireNonNull(match.get("use")).get(0).f2), Types.BOOLEAN)
                .sinkTo(new DiscardingSink<>());
        flink.execute();
    }

    private static SimpleCondition<Tuple3<String, String, Integer>> on(String channel) {
        return SimpleCondition.of(event -> event.f0.equals(channel));
    }
}
