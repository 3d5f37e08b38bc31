package io.mdpi.agent.hook;

import io.mdpi.storage.BytesOut;
import io.mdpi.trace.ValueCodec;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Begins a thread's outermost call when its entry is just some arguments in their order. Each is encoded as it is passed.
 * Keeping it for later would cost a write barrier too.
 */
final class DirectCall implements BegunCall, BiConsumer<@Nullable Object, @Nullable Throwable> {
    private final CallStack stack;
    private final BytesOut values = new BytesOut();
    private final CallStack.Call call;
    private Emitter emitter;

    DirectCall(CallStack stack, CallStack.Call outermost, Emitter emitter) {
        this.stack = stack;
        this.emitter = emitter;
        call = outermost;
    }

    BytesOut values() {
        return values;
    }

    @SuppressWarnings("ReferenceEquality")
    DirectCall begin(Emitter next) {
        if (emitter != next) {
            emitter = next;
        }
        values.clear();
        return this;
    }

    @Override
    public void accept(@Nullable Object argument, int position) {
        stack.busy = true;
        try {
            emitter.writeArgument(position, values, argument);
        } finally {
            stack.busy = false;
        }
    }

    @Override
    public void accept(@Nullable Object[] arguments) {
        throw new UnsupportedOperationException("only an adapter takes all the arguments");
    }

    @Override
    public long applyAsLong(long argument, long position) {
        stack.busy = true;
        try {
            ValueCodec.writeInteger(values, argument);
        } finally {
            stack.busy = false;
        }
        return argument;
    }

    @Override
    public Object get() {
        stack.busy = true;
        try {
            emitter.send(stack, values);
        } finally {
            stack.busy = false;
        }
        call.entered();
        return this;
    }

    /** Called as the hooked method ends, which makes no entry. */
    @Override
    public void accept(@Nullable Object result, @Nullable Throwable thrown) {
        call.leave();
    }
}
