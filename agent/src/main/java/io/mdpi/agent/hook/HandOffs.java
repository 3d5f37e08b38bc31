package io.mdpi.agent.hook;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.isolation.Privileged;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.jspecify.annotations.Nullable;

/**
 * The calls of one rule that have entered a proxy and not yet reached its target. A proxy may run the target later and
 * in another thread, as for Spring's {@code @Async}, and the two are still one call. The target is known by its arguments,
 * and by being called from the proxy's own machinery.
 */
final class HandOffs {
    private static final int COUNTERS = 1 << 12;
    private static final int MAX_FRAMES = 24;

    private static final List<String> FRAMEWORKS = List.of(
            "org.springframework.aop.",
            "org.springframework.cglib.",
            "org.springframework.core.CoroutinesUtils",
            "org.jboss.weld.",
            "com.google.inject.internal.");

    /** The beginnings of the names of classes that call the targets of this rule's proxies. */
    private final Set<String> callers = ConcurrentHashMap.newKeySet();

    private volatile boolean async;
    private final WeakIdentityMap<Boolean> thrownElsewhere = new WeakIdentityMap<>();

    /** By the hash of their arguments. A call that a proxy answers by itself stays counted, which takes no memory. */
    private volatile @Nullable AtomicIntegerArray waiting;

    boolean hasProxies() {
        return waiting != null;
    }

    synchronized void expectProxies() {
        if (waiting == null) {
            callers.addAll(FRAMEWORKS);
            waiting = new AtomicIntegerArray(COUNTERS);
        }
    }

    void noteAsync() {
        async = true;
    }

    /** Whether the method is declared to run in the background, so that a proxy returns before it has begun. */
    boolean isAsync() {
        return async;
    }

    void enter(@Nullable Object proxy, int arguments) {
        if (proxy != null) {
            Class<?> machinery = proxy instanceof Proxy
                    ? Privileged.get(
                            () -> Proxy.getInvocationHandler(proxy).getClass().getNestHost())
                    : proxy.getClass();
            if (!callers.contains(machinery.getName())) {
                callers.add(machinery.getName());
            }
        }
        requireNonNull(waiting).updateAndGet(slot(arguments), count -> Math.max(count, count + 1));
    }

    /** Returns whether such a call was waiting. */
    boolean reachTarget(int arguments) {
        return requireNonNull(waiting).getAndUpdate(slot(arguments), count -> Math.max(0, count - 1)) > 0;
    }

    /** Whether a call that has no proxy around it in this thread is one that a proxy took earlier. */
    boolean claim(int arguments) {
        return requireNonNull(waiting).get(slot(arguments)) > 0 && isCalledByProxy() && reachTarget(arguments);
    }

    private boolean isCalledByProxy() {
        List<StackWalker.StackFrame> frames = StackWalker.getInstance()
                .walk(all -> all.dropWhile(frame -> frame.getClassName().startsWith("io.mdpi.agent."))
                        .limit(MAX_FRAMES)
                        .toList());
        for (StackWalker.StackFrame frame : frames.subList(Math.min(1, frames.size()), frames.size())) {
            String type = frame.getClassName();
            if (callers.stream().anyMatch(type::startsWith)) {
                return true;
            }
            boolean forwards = frame.getMethodName().equals(frames.get(0).getMethodName())
                    || type.contains("FastClassBy")
                    || type.startsWith("kotlin.reflect.");
            if (!forwards) {
                return false;
            }
        }
        return false;
    }

    /**
     * Whether a call that was to record its end still is. A proxy leaves that to a target which ends elsewhere, also if it
     * waits for the target and throws what that threw.
     */
    boolean recordsEnd(boolean isHandedOff, boolean isProxyWithoutTarget, @Nullable Throwable thrown) {
        if (thrown != null && isHandedOff) {
            thrownElsewhere.put(thrown, true);
        }
        return !isProxyWithoutTarget || (thrown != null ? !wasThrownElsewhere(thrown) : !async);
    }

    private boolean wasThrownElsewhere(Throwable thrown) {
        int depth = 0;
        for (Throwable cause = thrown; cause != null && depth++ < MAX_FRAMES; cause = cause.getCause()) {
            if (thrownElsewhere.remove(cause) != null) {
                return true;
            }
        }
        return false;
    }

    private static int slot(int hash) {
        return (hash ^ hash >>> 16) & (COUNTERS - 1);
    }
}
