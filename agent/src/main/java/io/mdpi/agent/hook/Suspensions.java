package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows calls of Kotlin's {@code suspend} functions. Such a function may return a marker in place of its result, and
 * is then entered again, with null arguments, each time that it resumes. Its real outcome goes to the continuation that
 * its caller passed. So the end of a call is recorded when that continuation is given something.
 */
public final class Suspensions implements BiConsumer<Object, @Nullable Object> {
    private static final String FRAME = "kotlin.coroutines.jvm.internal.BaseContinuationImpl";

    /** A wrapper is this near to what it wraps, even through a few of the likes of withContext. */
    private static final int MAX_FRAMES = 12;

    private final Hooks hooks;
    private final WeakIdentityMap<Waiting> byContinuation = new WeakIdentityMap<>();

    private final PropertyReader label;
    private final PropertyReader callerFrame;
    private final PropertyReader exception;

    /**
     * A call that is not over. Tail calls share one continuation, so several may wait for it: the innermost first.
     *
     * @param handedOn the rules under which it has passed the call on since it was suspended
     */
    record Waiting(
            MethodHook hook,
            long applying,
            long recording,
            long handedOff,
            @Nullable Object receiver,
            Arguments arguments,
            Set<Rule> handedOn,
            @Nullable Waiting outer) {}

    Suspensions(Hooks hooks, JdkAccess access) {
        this.hooks = hooks;
        label = new PropertyReader("label", access);
        callerFrame = new PropertyReader("callerFrame", access);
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

    /** The nearest call under the rule that a new one, with this continuation, is made from: in any thread, at any time. */
    @Nullable
    Waiting callerOf(@Nullable Object continuation, Rule rule) {
        Object frame = continuation;
        try {
            for (int depth = 0; frame != null && depth < MAX_FRAMES; depth++) {
                for (Waiting call = byContinuation.get(frame); call != null; call = call.outer()) {
                    if ((call.hook().bitOf(rule) & call.applying()) != 0) {
                        return call;
                    }
                }
                frame = callerFrame.has(frame) ? callerFrame.read(frame) : null;
            }
            return null;
        } catch (Throwable failure) {
            throw new IllegalStateException(failure);
        }
    }

    /** Comes before the call, since another thread may resume it before it has returned its marker. */
    void await(Object continuation, MethodHook hook, CallStack.Call call) {
        Waiting outer = byContinuation.get(continuation);
        byContinuation.put(
                continuation,
                new Waiting(
                        hook,
                        call.applying,
                        call.recording,
                        call.handedOff,
                        call.receiver,
                        call.arguments.copyWithoutLast(),
                        ConcurrentHashMap.newKeySet(),
                        outer));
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
                        call.hook().resume(hooks.stack(), call, failed ? Rule.When.THROW : Rule.When.RETURN, outcome);
                    }
                });
            }
        } catch (Throwable failure) {
            hooks.countLost();
        }
    }
}
