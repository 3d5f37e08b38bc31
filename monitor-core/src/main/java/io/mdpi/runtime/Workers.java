package io.mdpi.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The threads on which lanes work at once. The first lane stays on the caller's. */
final class Workers implements AutoCloseable {
    private final int threads;
    private @Nullable ExecutorService others;

    Workers(int threads) {
        this.threads = threads;
    }

    /** Returns whether the work was true of any lane. Even if one fails, all have ended by then. */
    boolean runAll(List<Lane> lanes, Predicate<Lane> work) {
        List<CompletableFuture<Boolean>> begun = new ArrayList<>();
        for (int thread = 1; thread < Math.min(threads, lanes.size()); thread++) {
            int first = thread;
            begun.add(CompletableFuture.supplyAsync(() -> runSome(lanes, first, work), pool()));
        }
        boolean any;
        try {
            any = runSome(lanes, 0, work);
        } finally {
            begun.forEach(one -> one.exceptionally(failure -> false).join());
        }
        for (CompletableFuture<Boolean> one : begun) {
            any |= resultOf(one);
        }
        return any;
    }

    // A checkpoint may have more lanes than there are threads now.
    private boolean runSome(List<Lane> lanes, int first, Predicate<Lane> work) {
        boolean any = false;
        for (int lane = first; lane < lanes.size(); lane += threads) {
            any |= work.test(lanes.get(lane));
        }
        return any;
    }

    private static boolean resultOf(CompletableFuture<Boolean> ended) {
        try {
            return ended.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    private ExecutorService pool() {
        if (others == null) {
            others = Executors.newFixedThreadPool(threads - 1, task -> {
                Thread thread = new Thread(task, "mdpi-lane");
                thread.setDaemon(true);
                return thread;
            });
        }
        return others;
    }

    @Override
    public void close() {
        if (others != null) {
            others.shutdown();
        }
    }
}
