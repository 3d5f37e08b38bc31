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
import java.util.concurrent.Callable;

/** The records that a saturated producer gets into a broker on the same host, with and without the built-in channel. */
public final class KafkaThroughput implements Figure {
    private static final int SETS = 3;
    private static final int WARM_UPS = 10;
    private static final int ROUNDS = 40;

    /** As long as the agent's clock is in this run. It shows what Kafka itself takes for such a header. */
    private static final String BARE_HEADER = "1;shop:0123456789abcdef:1000000";

    @Override
    public void measure(Lab lab) throws Exception {
        String broker = startBroker(lab);
        Duel.header();
        compare(lab, broker, 1024, 30_000);
        compare(lab, broker, 100, 150_000);
    }

    private static void compare(Lab lab, String broker, int size, int records) throws Exception {
        Duel duel = new Duel();
        String producer = Producer.class.getName();
        for (int set = 0; set < SETS; set++) {
            Path withClocks = lab.fresh("traces");
            Path withoutClocks = lab.fresh("traces");
            List<Fork> sides = List.of(
                    lab.subject(List.of(), producer, broker, size),
                    lab.subject(List.of(), producer, broker, size, BARE_HEADER),
                    lab.subject(agent(lab, withClocks, true), producer, broker, size),
                    lab.subject(agent(lab, withoutClocks, false), producer, broker, size));
            duel.fight(
                    WARM_UPS,
                    ROUNDS,
                    sides.stream()
                            .<Callable<Double>>map(side -> () -> burst(side, records))
                            .toList());
            for (Fork side : sides) {
                side.finish(0);
            }
            Lab.expectEntries(withClocks, (long) (WARM_UPS + ROUNDS) * records);
            Lab.expectEntries(withoutClocks, (long) (WARM_UPS + ROUNDS) * records);
        }
        String work = "Kafka records of " + size + " bytes";
        duel.print(work, 2);
        duel.print(work + ", with a bare header instead of the agent", 1);
        duel.printBeyond(work + ", the agent beyond the bare header", 2, 1);
        duel.print(work + ", `clocks: false`", 3);
    }

    private static List<String> agent(Lab lab, Path traces, boolean clocks) throws IOException {
        Path rules = lab.write("rules.yaml", "builtins: {kafka: {record: true, clocks: " + clocks + "}}");
        return List.of(Lab.agent("shop", traces) + ",config=" + rules);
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
