package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows calls of Kotlin's {@code suspend} functions. Such a function may return a marker in place of its result, and
 * is then entered again, with null arguments, each time that it resumes. Its real outcome goes to the continuation that
 * its caller passed. So the end of a call is recorded when that continuation is given something.
 */
public final class Suspensions implements BiConsumer<Object, @Nullable Object> {
    private static final String FRAME = "kotlin.coroutines.jvm.internal.BaseContinuationImpl";

    private final Hooks hooks;
    private final WeakIdentityMap<Waiting> byContinuation = new WeakIdentityMap<>();
    private final WeakIdentityMap<Set<Rule>> handedOn = new WeakIdentityMap<>();
    private final PropertyReader label;
    private final PropertyReader exception;

    /** Tail calls share one continuation, so several may wait for it: the innermost first. */
    record Waiting(
            MethodHook hook,
            long recording,
            @Nullable Object receiver,
            Arguments arguments,
            @Nullable Waiting outer) {}

    Suspensions(Hooks hooks, JdkAccess access) {
        this.hooks = hooks;
        label = new PropertyReader("label", access);
        exception = new PropertyReader("exception", access);
    }

    /** For continuations that are no frames of compiled code. */
    public Rule rule() {
        return Tap.onCall(
                        "kotlin.coroutines.Continuation#resumeWith",
                        Tap.Reach.SUBTYPES,
                        (continuation, arguments, none) -> accept(continuation, arguments[0]))
                .asRule("kotlin");
    }

    static boolean isMarker(@Nullable Object result) {
        return result instanceof Enum<?> constant && constant.name().equals("COROUTINE_SUSPENDED");
    }

    /** A function that resumes is passed its own frame, with the sign of its label set. */
    boolean isResumption(@Nullable Object continuation) {
        Class<?> type = continuation == null ? null : continuation.getClass();
        while (type != null && !type.getName().endsWith(FRAME)) {
            type = type.getSuperclass();
        }
        try {
            return continuation != null
                    && type != null
                    && label.has(continuation)
                    && label.read(continuation) instanceof Integer number
                    && number < 0;
        } catch (Throwable failure) {
            throw new IllegalStateException(failure);
        }
    }

    /** Notes that the call with this frame hands on, and returns whether it did so before it was last suspended. */
    boolean handsOnAgain(@Nullable Object frame, Rule rule) {
        return frame != null && !handedOn.putIfAbsent(frame, new HashSet<>()).add(rule);
    }

    /** Comes before the call, since another thread may resume it before it has returned its marker. */
    void await(Object continuation, MethodHook hook, CallStack.Call call) {
        Waiting outer = byContinuation.get(continuation);
        byContinuation.put(
                continuation,
                new Waiting(hook, call.recording, call.receiver, call.arguments.copyWithoutLast(), outer));
    }

    /** The call has ended without suspending. */
    void forget(Object continuation) {
        Waiting innermost = byContinuation.remove(continuation);
        if (innermost != null && innermost.outer() != null) {
            byContinuation.put(continuation, innermost.outer());
        }
    }

    /** A continuation is about to be given a result, or a failure. This runs in the service's code, and throws nothing. */
    @Override
    public void accept(Object continuation, @Nullable Object result) {
        try {
            Waiting innermost = byContinuation.remove(continuation);
            if (innermost != null) {
                boolean failed = result != null && result.getClass().getName().endsWith("kotlin.Result$Failure");
                Object outcome = result != null && failed ? exception.read(result) : result;
                hooks.unrecorded(() -> {
                    for (Waiting call = innermost; call != null; call = call.outer()) {
                        call.hook()
                                .emit(
                                        hooks.stack(),
                                        call.recording(),
                                        call.receiver(),
                                        call.arguments(),
                                        failed ? Rule.When.THROW : Rule.When.RETURN,
                                        outcome);
                    }
                });
            }
        } catch (Throwable failure) {
            hooks.countLost();
        }
    }
}
