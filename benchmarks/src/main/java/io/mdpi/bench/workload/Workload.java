package io.mdpi.bench.workload;

import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Contracts, and a generator of about {@code size} entries with rare violations of them. */
public record Workload(String contracts, Generator generator) {
    private static final int OPEN_AT_A_TIME = 10_000;
    private static final int RARE = 10_000;

    /** Sends the entries. */
    public interface Generator {
        void generate(int size, Recording out);
    }

    public void generate(int size, Recording out) {
        generator.generate(size, out);
    }

    public Workload withClocks() {
        return new Workload(contracts, (size, out) -> {
            out.shareClocks();
            generator.generate(size, out);
        });
    }

    private static Workload never(String expression, Generator generator) {
        return new Workload("contract broken: never " + expression, generator);
    }

    /**
     * Each key is opened, used three times and closed, and a rare one has its last use after the close. The keys are
     * dealt out among so many contracts, each with channels of its own.
     */
    public static Workload useAfterClose(int contracts, String closedAt) {
        String text = IntStream.range(0, contracts)
                .mapToObj(
                        number -> "contract c%d: never exists k. open%<d(k)@store . close%<d(k)@%s . use%1$d(k)@store\n"
                                .formatted(number, closedAt))
                .collect(Collectors.joining());
        return new Workload(text, (size, out) -> {
            int keys = size / 5;
            for (int tick = 0; tick < keys + OPEN_AT_A_TIME; tick++) {
                for (int stage = 0; stage < 5; stage++) {
                    int key = tick - stage * OPEN_AT_A_TIME / 4;
                    if (key < 0 || key >= keys) {
                        continue;
                    }
                    boolean faulty = key % RARE == 1;
                    boolean closes = stage == (faulty ? 3 : 4);
                    out.send(
                            closes ? closedAt : "store",
                            (stage == 0 ? "open" : closes ? "close" : "use") + key % contracts,
                            "key-" + key);
                    if (faulty && stage == 4) {
                        out.violation();
                    }
                }
            }
        });
    }

    public static Workload oneKey() {
        return never("exists k. open(k)@store . close(k)@gate . use(k)@store", (size, out) -> {
            for (int round = 1; round <= size / 2; round++) {
                out.send("store", "open", "key");
                out.send("gate", "close", "key");
                if (round % RARE == 0) {
                    out.send("store", "use", "key");
                    out.violation();
                }
            }
        });
    }

    public static Workload join() {
        return new Workload(joinContract(""), (size, out) -> {
            for (int round = 0; round < size / 3; round++) {
                circle(round, "", out);
            }
        });
    }

    /** Two contracts with channels of their own, neither of which has a variable in all its events. */
    public static Workload twoJoins() {
        return new Workload(joinContract("0") + joinContract("1"), (size, out) -> {
            for (int round = 0; round < size / 6; round++) {
                circle(round, "0", out);
                circle(round, "1", out);
            }
        });
    }

    private static String joinContract(String suffix) {
        return "contract circle%s: never exists x, y, z. pays%<s(x, y)@store . lends%<s(y, z)@gate . refunds%<s(z, x)@store\n"
                .formatted(suffix);
    }

    private static void circle(int round, String suffix, Recording out) {
        boolean closes = round % RARE == 1;
        out.send("store", "pays" + suffix, "x" + round, "y" + round);
        out.send("gate", "lends" + suffix, "y" + round, "z" + round);
        out.send("store", "refunds" + suffix, "z" + round, (closes ? "x" : "w") + round);
        if (closes) {
            out.violation();
        }
    }

    /** A payment comes long after its approval, so each one is looked up in the past. */
    public static Workload leadingNot() {
        return never("exists k. not approve(k)@gate . pay(k)@store", (size, out) -> {
            for (int key = 0; key < size / 2 + OPEN_AT_A_TIME; key++) {
                if (key < size / 2 && key % RARE != 1) {
                    out.send("gate", "approve", "key-" + key);
                }
                if (key >= OPEN_AT_A_TIME) {
                    out.send("store", "pay", "key-" + (key - OPEN_AT_A_TIME));
                }
                if (key >= OPEN_AT_A_TIME && (key - OPEN_AT_A_TIME) % RARE == 1) {
                    out.violation();
                }
            }
        });
    }

    /** Two locations with half of the entries each. Every entry of the gate starts a monitor for the store. */
    public static Workload handOver() {
        return never("exists k. withhold(k)@gate . send(k)@store", (size, out) -> {
            for (int key = 0; key < size / 2; key++) {
                out.send("gate", "withhold", "key-" + key);
                out.send("store", "send", (key % RARE == 1 ? "key-" : "other-") + key);
                if (key % RARE == 1) {
                    out.violation();
                }
            }
        });
    }

    /** Orders at one location, of which all but a rare one are shipped at another a tenth of a second later. */
    public static Workload shipments() {
        return never("exists k. order(k)@a . not ship(k)@b for 1s", (size, out) -> {
            int delay = OPEN_AT_A_TIME / 2;
            for (int key = 0; key < size / 2 + delay; key++) {
                if (key < size / 2) {
                    out.send("a", "order", "key-" + key);
                    if (key % RARE == 1) {
                        out.violation();
                    }
                }
                if (key >= delay && (key - delay) % RARE != 1) {
                    out.send("b", "ship", "key-" + (key - delay));
                }
            }
        });
    }

    /** Ever new keys are opened and closed. One in 100,000 is opened twice, and one is never closed. */
    public static Workload boundedKeys() {
        String contracts = """
                contract opened_twice: never exists k. open(k)@store . not close(k)@store . open(k)@store
                contract never_closed: never exists k. open(k)@store . not close(k)@store for 1m
                """;
        return new Workload(contracts, (size, out) -> {
            for (int key = 0; key < size / 2 + OPEN_AT_A_TIME; key++) {
                int closing = key - OPEN_AT_A_TIME;
                int fault = key % (10 * RARE);
                for (int opens = key >= size / 2 ? 0 : fault == 1 ? 2 : 1; opens > 0; opens--) {
                    out.send("store", "open", "key-" + key);
                }
                if (key < size / 2 && (fault == 1 || fault == 2)) {
                    out.violation();
                }
                if (closing >= 0 && closing % (10 * RARE) != 2) {
                    out.send("store", "close", "key-" + closing);
                }
            }
        });
    }

    /**
     * A hospital and its clinics, each of which is assigned 20 of its 500 patients and withholds every fifth record. One
     * withheld record of each clinic is sent.
     *
     * @param where how the contract names the clinic
     */
    public static Workload clinics(int clinics, String where) {
        return never(
                "exists p, d. assigned(p, d)@hospital . withhold(p)@" + where + " . send(p)@hospital", (size, out) -> {
                    for (int visit = 0; visit < size; visit++) {
                        String clinic = "clinic/" + visit % clinics;
                        String patient = "patient-" + visit;
                        int turn = visit / clinics;
                        if (turn % 25 == 0) {
                            out.send("hospital", "assigned", patient, clinic);
                        }
                        out.send(clinic, turn % 5 == 0 ? "withhold" : "approve", patient);
                        if (turn % 5 != 0 || turn == 0) {
                            out.send("hospital", "send", patient);
                        }
                        if (turn == 0) {
                            out.violation();
                        }
                    }
                });
    }

    /** Orders at any replica of a shop, of which nearly all are shipped at any replica of a store. Each has half the locations. */
    public static Workload replicas(int locations) {
        return never("exists k. order(k)@shop . not ship(k)@store for 1s", (size, out) -> {
            Random random = new Random(1);
            out.pace(TimeUnit.MILLISECONDS.toNanos(1));
            for (int order = 0; order < size / 2; order++) {
                out.send("shop/" + random.nextInt(locations / 2), "order", "order-" + order);
                if (order % 1000 == 1) {
                    out.violation();
                } else {
                    out.send("store/" + random.nextInt(locations / 2), "ship", "order-" + order);
                }
            }
        });
    }
}
