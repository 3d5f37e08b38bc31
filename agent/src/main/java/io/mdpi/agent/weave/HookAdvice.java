package io.mdpi.agent.weave;

import io.mdpi.agent.hook.SharedFields;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import net.bytebuddy.asm.Advice;
import org.jspecify.annotations.Nullable;

/** The code that is copied into each hooked method. It names JDK types alone, and lets nothing escape. */
@SuppressWarnings({"unchecked", "NonAtomicVolatileUpdate"})
final class HookAdvice {
    private HookAdvice() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(@Bound.Call Supplier<Object> call) {
        try {
            return call.get();
        } catch (Throwable failure) {
            SharedFields.failures++;
            return null;
        }
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter Object call, @Bound.Result Object result, @Advice.Thrown Throwable thrown) {
        try {
            if (call != null) {
                ((BiConsumer<Object, Throwable>) call).accept(result, thrown);
            }
        } catch (Throwable failure) {
            SharedFields.failures++;
        }
    }
}
