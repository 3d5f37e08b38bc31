package io.mdpi.agent.weave;

import io.mdpi.agent.hook.SharedFields;
import java.util.function.BiFunction;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.implementation.bytecode.assign.Assigner;
import org.jspecify.annotations.Nullable;

/** As the entry of {@link HookAdvice}, for adapters, which may swap a request for a copy with a header. */
@SuppressWarnings({"unchecked", "NonAtomicVolatileUpdate", "UnusedVariable"})
final class TapAdvice {
    private TapAdvice() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(
            @HookNumber int number,
            @Advice.This(optional = true) Object receiver,
            @Advice.AllArguments(readOnly = false, typing = Assigner.Typing.DYNAMIC) Object[] arguments) {
        Object call = null;
        try {
            Object[] hooks = SharedFields.hooks;
            // Each read of the parameter makes a new array, and only assigning to it writes the arguments back.
            Object[] changed = arguments;
            call = hooks == null
                    ? null
                    : ((BiFunction<Object, Object[], Object>) hooks[number]).apply(receiver, changed);
            arguments = changed;
        } catch (Throwable failure) {
            SharedFields.failures++;
        }
        return call;
    }
}
