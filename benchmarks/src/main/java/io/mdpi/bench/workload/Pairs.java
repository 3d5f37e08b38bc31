package io.mdpi.bench.workload;

import java.util.List;

/** Contracts on pairs, where nearly every two threads or items begin a match. */
public final class Pairs {
    public static final int THREADS = 5000;

    private Pairs() {}

    /** Threads take two locks in turn, always in one order. Only the second of them takes two others the other way round. */
    public static Workload lockOrder() {
        String contract =
                "contract lock_order: never exists u, t, a, b. acq(u, b)@app . not rel(u, b)@app . acq(u, a)@app"
                        + " . acq(t, a)@app . not rel(t, a)@app . acq(t, b)@app";
        return new Workload(contract, (size, out) -> {
            nest(out, "thread-0", "left", "right");
            for (int round = 0; round < size / 4 - 2; round++) {
                nest(out, "thread-" + round % THREADS, "outer", "inner");
            }
            out.send("app", "acq", "thread-1", "right");
            out.send("app", "acq", "thread-1", "left");
            out.violation();
            List.of("left", "right").forEach(lock -> out.send("app", "rel", "thread-1", lock));
        });
    }

    private static void nest(Recording out, String thread, String outer, String inner) {
        out.send("app", "acq", thread, outer);
        out.send("app", "acq", thread, inner);
        out.send("app", "rel", thread, inner);
        out.send("app", "rel", thread, outer);
    }

    /** The entries of {@link #lockOrder} under a contract that starts no monitor. */
    public static Workload trivial() {
        return new Workload("contract trivial: never crash(..)@app", (size, out) -> {
            for (int round = 0; round < size / 4; round++) {
                nest(out, "thread-" + round % THREADS, "outer", "inner");
            }
        });
    }

    /** The worst case for a queue: all items enter before the first leaves. The second overtakes the first. */
    public static Workload firstInFirstOut() {
        String contract =
                "contract fifo: never exists a, b. put(a)@queue . put(b)@queue . take(b)@queue . take(a)@queue";
        return new Workload(contract, (size, out) -> {
            for (int item = 0; item < size / 2; item++) {
                out.send("queue", "put", "item-" + item);
            }
            for (int item = 0; item < size / 2; item++) {
                out.send("queue", "take", "item-" + (item < 2 ? 1 - item : item));
                if (item == 1) {
                    out.violation();
                }
            }
        });
    }
}
