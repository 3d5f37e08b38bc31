package io.mdpi.agent.weave;

import io.mdpi.agent.hook.SharedFields;
import java.util.function.Consumer;
import java.util.function.Supplier;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.implementation.bytecode.assign.Assigner;
import org.jspecify.annotations.Nullable;

/** As the entry of {@link HookAdvice}, for adapters, which may swap a request for a copy with a header. */
@SuppressWarnings({"unchecked", "NonAtomicVolatileUpdate", "UnusedVariable"})
final class TapAdvice {
    private TapAdvice() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(
            @Bound.Call Object beginning,
            @Advice.AllArguments(readOnly = false, typing = Assigner.Typing.DYNAMIC) Object[] arguments) {
        Object entered = null;
        try {
            // Each read of the parameter makes a new array, and only assigning to it writes the arguments back.
            Object[] changed = arguments;
            Object call = beginning;
            ((Consumer<Object[]>) call).accept(changed);
            entered = ((Supplier<Object>) call).get();
            arguments = changed;
        } catch (Throwable failure) {
            SharedFields.failures++;
        }
        return entered;
    }
}
