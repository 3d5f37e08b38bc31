package io.mdpi.agent.weave;

import io.mdpi.agent.hook.SharedFields;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.implementation.bytecode.assign.Assigner;
import org.jspecify.annotations.Nullable;

/** The code that is copied into each hooked method. It names JDK types alone, and lets nothing escape. */
@SuppressWarnings({"unchecked", "NonAtomicVolatileUpdate"})
final class HookAdvice {
    private HookAdvice() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(
            @HookNumber int number,
            @Advice.This(optional = true) Object receiver,
            @Advice.AllArguments Object[] arguments) {
        try {
            Object[] hooks = SharedFields.hooks;
            return hooks == null
                    ? null
                    : ((BiFunction<Object, Object[], Object>) hooks[number]).apply(receiver, arguments);
        } catch (Throwable failure) {
            SharedFields.failures++;
            return null;
        }
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(
            @Advice.Enter Object call,
            @Advice.Return(typing = Assigner.Typing.DYNAMIC) Object result,
            @Advice.Thrown Throwable thrown) {
        try {
            if (call != null) {
                ((BiConsumer<Object, Throwable>) call).accept(result, thrown);
            }
        } catch (Throwable failure) {
            SharedFields.failures++;
        }
    }
}
