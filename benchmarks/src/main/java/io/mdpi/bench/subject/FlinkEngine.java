package io.mdpi.bench.subject;

import static java.util.Objects.requireNonNull;

import io.mdpi.bench.workload.Events;
import io.mdpi.bench.workload.TraceFiles;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.cep.CEP;
import org.apache.flink.cep.pattern.Pattern;
import org.apache.flink.cep.pattern.conditions.SimpleCondition;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;

/** Flink CEP on events that are held in memory, with a parallelism of 1. Each round is one whole job. */
public final class FlinkEngine {
    // Flink serialises its functions, so they share these by name.
    private static final List<Events.Event> EVENTS = Events.generate();
    private static final List<String> FOUND = new CopyOnWriteArrayList<>();

    private FlinkEngine() {}

    /** Takes the number of rounds. */
    public static void main(String[] arguments) throws Exception {
        Rounds.time(Integer.parseInt(arguments[0]), FlinkEngine::job);
    }

    private static List<String> job() throws Exception {
        FOUND.clear();
        StreamExecutionEnvironment flink = StreamExecutionEnvironment.createLocalEnvironment(
                1,
                Configuration.fromMap(Map.of("rest.bind-address", "127.0.0.1", "jobmanager.bind-host", "127.0.0.1")));
        DataStream<Tuple3<String, String, Integer>> byKey = flink.fromSequence(0, EVENTS.size() - 1L)
                .map(index -> {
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
                .select(
                        match -> FOUND.add(TraceFiles.name(
                                "store", requireNonNull(match.get("use")).get(0).f2)),
                        Types.BOOLEAN)
                .sinkTo(new DiscardingSink<>());
        flink.execute();
        return FOUND;
    }

    private static SimpleCondition<Tuple3<String, String, Integer>> on(String channel) {
        return SimpleCondition.of(event -> event.f0.equals(channel));
    }
}
