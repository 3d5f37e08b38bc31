package messaging;

import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** A service's own log of what it did, which tests hold the trace against. */
final class Witness {
    static final long PATIENCE_MILLIS = 45_000;

    private Witness() {}

    /** A service's work. */
    interface Work {
        void run() throws Exception;
    }

    /** Ends the JVM after the work, whatever threads its libraries have left. */
    static void runAndExit(Work work) {
        try {
            work.run();
        } catch (Exception | Error failure) {
            failure.printStackTrace();
            System.exit(1);
        }
        System.exit(0);
    }

    /** Gives the test its chance to attach. */
    static void awaitGo() throws IOException {
        System.out.println("ready;");
        System.in.read();
    }

    static void saw(String channel, Object... values) {
        System.out.println(Arrays.stream(values)
                .map(String::valueOf)
                .collect(Collectors.joining(", ", "saw " + channel + "(", ")")));
    }

    /** Something that must be the same with and without the agent. */
    static void outcome(String what, Object result) {
        System.out.println("outcome " + what + ": " + result);
    }

    static void clock(String where, boolean present) {
        System.out.println("clock " + where + ": " + present);
    }

    static <T> T next(BlockingQueue<T> queue) throws InterruptedException {
        T item = queue.poll(PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
        if (item == null) {
            throw new IllegalStateException("nothing came");
        }
        return item;
    }
}
