package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.subject.Producer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;

/** The records that a saturated producer gets into a broker on the same host, with and without the built-in channel. */
public final class KafkaThroughput implements Figure {
    private static final int PAIRS = 3;
    private static final int WARM_UPS = 10;
    private static final int ROUNDS = 40;

    @Override
    public void measure(Lab lab) throws Exception {
        String broker = startBroker(lab);
        Duel.header();
        compare(lab, broker, 1024, 30_000, true);
        compareWithOwnHeader(lab, broker, 1024, 30_000);
        compare(lab, broker, 100, 150_000, true);
        compare(lab, broker, 100, 150_000, false);
        compareWithOwnHeader(lab, broker, 100, 150_000);
    }

    /** What Kafka itself takes for a header as long as the clock's. No agent is loaded. */
    private static void compareWithOwnHeader(Lab lab, String broker, int size, int records) throws Exception {
        Duel duel = new Duel();
        for (int pair = 0; pair < PAIRS; pair++) {
            Fork plain = lab.subject(List.of(), Producer.class.getName(), broker, size);
            Fork headed =
                    lab.subject(List.of(), Producer.class.getName(), broker, size, "1;shop:0123456789abcdef:1000000");
            duel.fight(WARM_UPS, ROUNDS, () -> burst(plain, records), () -> burst(headed, records));
            plain.finish(0);
            headed.finish(0);
        }
        duel.print("Kafka records of " + size + " bytes, with a fixed header instead of the agent");
    }

    private static void compare(Lab lab, String broker, int size, int records, boolean clocks) throws Exception {
        Duel duel = new Duel();
        Path rules = lab.write("rules.yaml", "builtins: {kafka: {record: true, clocks: " + clocks + "}}");
        for (int pair = 0; pair < PAIRS; pair++) {
            Path traces = lab.fresh("traces");
            Fork plain = lab.subject(List.of(), Producer.class.getName(), broker, size);
            Fork recorded = lab.subject(
                    List.of(Lab.agent("shop", traces) + ",config=" + rules), Producer.class.getName(), broker, size);
            duel.fight(WARM_UPS, ROUNDS, () -> burst(plain, records), () -> burst(recorded, records));
            plain.finish(0);
            recorded.finish(0);
            Lab.expectEntries(traces, (long) (WARM_UPS + ROUNDS) * records);
        }
        duel.print("Kafka records of " + size + " bytes" + (clocks ? "" : ", `clocks: false`"));
    }

    private static double burst(Fork producer, int records) throws IOException {
        producer.tell(records);
        return Double.parseDouble(producer.await("rate "));
    }

    private static String startBroker(Lab lab) throws Exception {
        Path settings;
        int port;
        try (ServerSocket clients = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                ServerSocket controller = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = clients.getLocalPort();
            settings = lab.write("broker.properties", """
                    process.roles=broker,controller
                    node.id=1
                    listeners=PLAINTEXT://127.0.0.1:%d,CONTROLLER://127.0.0.1:%d
                    controller.quorum.voters=1@127.0.0.1:%<d
                    controller.listener.names=CONTROLLER
                    log.dirs=broker-logs
                    log.segment.bytes=67108864
                    log.retention.bytes=67108864
                    log.retention.check.interval.ms=500
                    log.initial.task.delay.ms=0
                    log.segment.delete.delay.ms=0
                    """.formatted(port, controller.getLocalPort()));
        }
        lab.subject(List.of(), "kafka.tools.StorageTool", "format", "-t", "AAAAAAAAAAAAAAAAAAAAAg", "-c", settings)
                .finish(0);
        lab.subject(List.of("-Xmx1g"), "kafka.Kafka", settings);
        return "127.0.0.1:" + port;
    }
}
