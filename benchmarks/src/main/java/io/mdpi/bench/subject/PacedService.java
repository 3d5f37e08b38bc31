package io.mdpi.bench.subject;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/**
 * One of two services that send 25,000 entries a second each. The gate withholds some keys and tells the store of
 * every hundredth, which the store sends at once: a violation whose monitor has only just set out.
 */
public final class PacedService {
    public static final int PER_SECOND = 25_000;
    public static final int VIOLATION_EVERY = 100;
    public static final String RULES = """
            channels:
              - {name: withhold, method: '%s#withhold', fields: {key: arg0}}
              - {name: approve, method: '%<s#approve', fields: {key: arg0}}
              - {name: send, method: '%<s#send', fields: {key: arg0}}
            """.formatted(PacedService.class.getName());

    private PacedService() {}

    static void withhold(int key) {
        // The agent records the call.
    }

    static void approve(int key) {
        // The agent records the call.
    }

    static void send(int key) {
        // The agent records the call.
    }

    /** The store takes the seconds to run. The gate also takes the store's port and one in how many keys it withholds, and starts on a line of input. */
    public static void main(String[] arguments) throws Exception {
        int count = Integer.parseInt(arguments[0]) * PER_SECOND;
        if (arguments.length == 1) {
            store(count);
            return;
        }
        int withholdEvery = Integer.parseInt(arguments[2]);
        System.out.println("ready");
        if (System.in.read() < 0) {
            return;
        }
        try (Socket store = new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(arguments[1]))) {
            store.setTcpNoDelay(true);
            long started = System.nanoTime();
            for (int key = 0; key < count; key++) {
                awaitTurn(started, key);
                if (key % withholdEvery == 0) {
                    withhold(key);
                } else {
                    approve(key);
                }
                if (key % VIOLATION_EVERY == 0) {
                    store.getOutputStream().write(0);
                }
            }
        }
    }

    private static void store(int count) throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            System.out.println("port " + server.getLocalPort());
            try (Socket gate = server.accept()) {
                long started = System.nanoTime();
                new Thread(() -> IntStream.range(0, count)
                                .filter(turn -> turn % VIOLATION_EVERY != 0)
                                .forEach(turn -> {
                                    awaitTurn(started, turn);
                                    send(-turn);
                                }))
                        .start();
                for (int key = 0; gate.getInputStream().read() >= 0; key += VIOLATION_EVERY) {
                    send(key);
                }
            }
        }
    }

    // By the schedule, not by the last send, so that a stall does not lower the rate. Sends go in bursts of a
    // millisecond.
    private static void awaitTurn(long started, int turn) {
        long due = started + TimeUnit.MILLISECONDS.toNanos(turn / (PER_SECOND / 1000));
        while (System.nanoTime() < due) {
            LockSupport.parkNanos(due - System.nanoTime());
        }
    }
}
