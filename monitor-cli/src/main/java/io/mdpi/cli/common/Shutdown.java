package io.mdpi.cli.common;

import io.mdpi.node.run.Polling;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/** Lets a command that runs until Ctrl-C finish its work and exit with a code of its own. */
public final class Shutdown {
    private static final long GRACE_SECONDS = 28;

    private final CountDownLatch finished = new CountDownLatch(1);
    private final AtomicBoolean intercepting = new AtomicBoolean();
    private final boolean bySignal;
    private volatile boolean requested;
    private volatile int code = ExitCode.FAILURE;

    private Shutdown(boolean bySignal) {
        this.bySignal = bySignal;
    }

    public static Shutdown onSignal() {
        return new Shutdown(true);
    }

    /** For a command that is not the whole process. */
    public static Shutdown onRequest() {
        return new Shutdown(false);
    }

    public void request() {
        requested = true;
    }

    public boolean isRequested() {
        return requested;
    }

    /** From now on, a signal asks the command to stop instead of ending the process. */
    public void intercept() {
        if (!bySignal || intercepting.getAndSet(true)) {
            return;
        }
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            request();
            try {
                Runtime.getRuntime().halt(finished.await(GRACE_SECONDS, TimeUnit.SECONDS) ? code : ExitCode.FAILURE);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }));
    }

    /** Repeats a round of work until a stop is requested, with longer and longer pauses while it finds none. */
    public void repeat(BooleanSupplier round) {
        repeat(round, () -> false);
    }

    public void repeat(BooleanSupplier round, BooleanSupplier isOver) {
        Polling.repeat(round, () -> requested || isOver.getAsBoolean());
    }

    @SuppressWarnings("SystemExitOutsideMain")
    public void exit(int exitCode) {
        code = exitCode;
        finished.countDown();
        System.exit(exitCode);
    }
}
