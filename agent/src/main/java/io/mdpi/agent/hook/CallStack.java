package io.mdpi.agent.hook;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import io.mdpi.storage.BytesOut;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The hooked calls that one thread is inside. It tells a call that was handed on from a new one. */
final class CallStack {
    /** Set while the agent itself runs, since a getter, or the agent's own code, may call something hooked. */
    boolean busy;

    final BytesOut values = new BytesOut();

    private @Nullable Call top;
    private @Nullable Call bottom;

    /** One hooked call. Calls are reused, so that a send allocates none. */
    final class Call implements BiConsumer<@Nullable Object, @Nullable Throwable> {
        private final @Nullable Call caller;
        private @Nullable Call callee;
        private @Nullable MethodHook hook;
        private long handedOn;
        private boolean continuesCaller;

        @Nullable
        Object receiver;

        @Nullable
        Object @Nullable [] arguments;

        /** One bit for each of the hook's actions that applies to this call. */
        long applying;

        /** Of those, the ones that this call records, as no call around it has. */
        long recording;

        private Call(@Nullable Call caller) {
            this.caller = caller;
        }

        /** The nearest call around this one that is under the rule already, and has handed the message on to it. */
        @Nullable
        Call coveringCall(Rule rule) {
            Tap tap = rule.tap();
            for (Call call = this;
                    (call.continuesCaller || rule.isInGroupOf(rule)) && call.caller != null;
                    call = call.caller) {
                if (call.caller.bitOf(rule) != 0
                        && (tap == null || !tap.byFirstArgument() || hasMessageOf(call.caller))) {
                    return call.caller;
                }
            }
            return null;
        }

        /** Notes that it hands on under the rule, and returns whether it did so before, as a batch or a retry does. */
        boolean handsOnAgain(Rule rule) {
            long before = handedOn;
            handedOn |= bitOf(rule);
            return handedOn == before;
        }

        private long bitOf(Rule rule) {
            return requireNonNull(hook).bitOf(rule) & applying;
        }

        @SuppressWarnings("ReferenceEquality")
        private boolean hasMessageOf(Call outer) {
            return arguments != null
                    && outer.arguments != null
                    && Math.min(arguments.length, outer.arguments.length) > 0
                    && arguments[0] == outer.arguments[0];
        }

        /** Called as the hooked method ends. */
        @Override
        public void accept(@Nullable Object result, @Nullable Throwable thrown) {
            top = caller;
            try {
                requireNonNull(hook).exit(CallStack.this, this, result, thrown);
            } finally {
                receiver = null;
                arguments = null;
            }
        }
    }

    /** Prepares the next call. It counts only after {@link #push}, so a failure in between leaves nothing behind. */
    Call prepare(MethodHook hook, @Nullable Object receiver, @Nullable Object[] arguments) {
        Call call = top == null ? bottom : top.callee;
        if (call == null) {
            call = new Call(top);
            if (top == null) {
                bottom = call;
            } else {
                top.callee = call;
            }
        }
        call.hook = hook;
        call.receiver = receiver;
        call.arguments = arguments;
        call.handedOn = 0;
        call.continuesCaller = top != null && isHandedOn(top, hook, receiver);

        return call;
    }

    void push(Call call) {
        top = call;
    }

    // Bridges, overloads and super calls stay on one object and never enter a method twice. Recursion does.
    @SuppressWarnings("ReferenceEquality")
    private static boolean isHandedOn(Call from, MethodHook to, @Nullable Object receiver) {
        boolean sameTarget = to.kind() == HookSite.Kind.LAMBDA
                ? from.receiver != null && from.receiver.getClass().isHidden()
                : from.receiver == receiver && requireNonNull(from.hook).kind() != HookSite.Kind.LAMBDA;
        if (!sameTarget && requireNonNull(from.hook).kind() != HookSite.Kind.PROXY) {
            return false;
        }
        for (Call call = from; call != null; call = call.continuesCaller ? call.caller : null) {
            if (call.hook == to) {
                return false;
            }
        }
        return true;
    }
}
