package io.mdpi.agent.hook;

import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import io.mdpi.storage.BytesOut;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The hooked calls that one thread is inside. It tells a call that was handed on from a new one. */
final class CallStack {
    private static final int SENDS_BETWEEN_CLAIMS = 4096;

    /** Set while the agent itself runs, since a getter, or the agent's own code, may call something hooked. */
    boolean busy;

    final BytesOut values = new BytesOut();

    // By number, not by a reference to the top: storing one into an old object costs a fence under G1.
    private @Nullable Call[] calls = new Call[4];
    private int depth;

    private final Lanes lanes;
    private int lane = Lanes.NONE;
    private int sendsWithoutLane;

    CallStack(Lanes lanes) {
        this.lanes = lanes;
    }

    /** The thread's lane for one more send. They are few, so only a thread that sends much asks for one. */
    int lane() {
        if (lane == Lanes.NONE && ++sendsWithoutLane % SENDS_BETWEEN_CLAIMS == 0) {
            lane = lanes.claim();
        }
        return lane;
    }

    /** One hooked call. Calls are reused, so that a send allocates none. */
    final class Call implements BegunCall, BiConsumer<@Nullable Object, @Nullable Throwable> {
        private final @Nullable Call caller;
        private final int level;
        private MethodHook hook;
        private long handedOn;
        private boolean continuesCaller;
        private @Nullable DirectCall direct;
        private boolean isDirect;
        private boolean innerIsEmptyProxy;

        /** Its arguments are being passed. Boxing one can run the service's class loader, which may itself send. */
        private boolean beginning;

        @Nullable
        Object receiver;

        final Arguments arguments = new Arguments();

        /** One bit for each of the hook's actions that applies to this call. */
        long applying;

        /** Of those, the ones that this call records, as no call around it has. */
        long recording;

        /** Of those that apply, the ones for which a proxy in another thread has handed the call on. */
        long handedOff;

        /** Of those that apply, the ones for which the caller is a wrapper that has passed the call on. */
        long wrapped;

        /** It is a suspend function that goes on where it left off. */
        boolean resumes;

        /** How the latest call ended that this one handed on to; null while there is none. */
        Rule.@Nullable When innerEnd;

        @Nullable
        Object innerOutcome;

        private Call(@Nullable Call caller, int level, MethodHook hook) {
            this.caller = caller;
            this.level = level;
            this.hook = hook;
        }

        MethodHook hook() {
            return hook;
        }

        boolean isOutermost() {
            return level == 0;
        }

        /** The hooked call around this one, unless this one is known to continue it. */
        @Nullable
        Call unrelatedCaller() {
            return continuesCaller ? null : caller;
        }

        void tellCallerOfEnd(Rule.When moment, @Nullable Object outcome) {
            if ((continuesCaller || wrapped != 0) && caller != null) {
                caller.innerIsEmptyProxy = hook.kind() == HookSite.Kind.PROXY && (handedOn == 0 || innerIsEmptyProxy);
                caller.innerEnd = moment;
                caller.innerOutcome = outcome;
            }
        }

        /** What a {@link DirectCall} has recorded, as it keeps no arguments; null for other calls. */
        @Nullable
        BytesOut directValues() {
            return isDirect && direct != null ? direct.values() : null;
        }

        @Nullable
        Object continuation() {
            return arguments.get(hook.parameters() - 1);
        }

        /** Whether it has handed on under the rule, to more than a proxy that has not. */
        boolean hasReachedTarget(Rule rule) {
            return (handedOn & bitOf(rule)) != 0 && !innerIsEmptyProxy;
        }

        /** The nearest call around this one that is under the rule already, and has handed the message on to it. */
        @Nullable
        Call coveringCall(Rule rule) {
            for (Call call = this;
                    call.caller != null
                            && (call.continuesCaller
                                    || (call.wrapped & call.bitOf(rule)) != 0
                                    || rule.isInGroupOf(rule));
                    call = call.caller) {
                Tap tap = rule.tap();
                if (call.caller.bitOf(rule) != 0
                        && (tap == null || !tap.is(Tap.Trait.BY_FIRST_ARGUMENT) || hasMessageOf(call.caller))) {
                    return call.caller;
                }
            }
            return null;
        }

        /** Whether it continues a call that an earlier rule for the channel has taken. */
        boolean continuesReplacedRule(String channel) {
            for (Call call = this; call.caller != null && call.continuesCaller; call = call.caller) {
                if (call.caller.hook.hasReplacedRule(call.caller.applying, channel)) {
                    return true;
                }
            }
            return false;
        }

        /** Notes that it hands on under the rule, and returns whether it did so before, as a batch or a retry does. */
        boolean handsOnAgain(Rule rule) {
            long before = handedOn;
            handedOn |= bitOf(rule);
            return handedOn == before;
        }

        long bitOf(Rule rule) {
            return hook.bitOf(rule) & applying;
        }

        @SuppressWarnings("ReferenceEquality")
        private boolean hasMessageOf(Call outer) {
            return Math.min(arguments.count(), outer.arguments.count()) > 0
                    && arguments.get(0) == outer.arguments.get(0);
        }

        @Override
        public void accept(@Nullable Object argument, int position) {
            arguments.set(position, argument);
        }

        @Override
        public void accept(@Nullable Object[] all) {
            arguments.setAll(all);
        }

        /** Called as the hooked method ends. */
        @Override
        public void accept(@Nullable Object result, @Nullable Throwable thrown) {
            depth = level;
            try {
                hook.exit(CallStack.this, this, result, thrown);
            } finally {
                leave();
                arguments.clear();
            }
        }

        void leave() {
            depth = level;
            receiver = null;
            if (innerEnd != null) {
                innerEnd = null;
                innerOutcome = null;
            }
        }

        @Override
        public long applyAsLong(long argument, long position) {
            arguments.setInteger((int) position, argument);
            return argument;
        }

        @Override
        public Object get() {
            hook.enter(CallStack.this, this);
            return entered();
        }

        Call entered() {
            beginning = false;
            if (calls[level] != this) {
                seat(this);
            }
            depth = level + 1;
            return this;
        }
    }

    /** Whether this thread has begun a call under the rule. Another thread may ask, and gets a late answer at worst. */
    boolean hasEntered(Rule rule) {
        return Arrays.stream(calls).anyMatch(call -> call != null && call.bitOf(rule) != 0);
    }

    /** Whether the innermost call stands for every call of the rule's group inside it, and for nothing else. */
    boolean isInGroupOf(Rule rule) {
        Call top = depth == 0 ? null : calls[depth - 1];
        return top != null && !top.continuesCaller && top.applying != 0 && top.hook.isOnlyForGroupOf(rule);
    }

    /** Prepares the next call. It counts only once it is entered, so a failure in between leaves the stack as it was. */
    BegunCall prepare(MethodHook hook, @Nullable Object receiver) {
        if (depth == calls.length) {
            calls = Arrays.copyOf(calls, 2 * depth);
        }
        Call call = calls[depth];
        if (call == null || call.beginning) {
            call = new Call(depth == 0 ? null : calls[depth - 1], depth, hook);
            seat(call);
        } else if (call.hook != hook) {
            call.hook = hook;
        }
        call.beginning = true;
        call.receiver = receiver;
        call.handedOn = 0;
        call.handedOff = 0;
        call.wrapped = 0;
        call.resumes = false;
        call.isDirect = depth == 0 && hook.isDirect();
        if (call.isDirect) {
            return prepareDirect(call, hook.directEmitter());
        }
        call.arguments.expect(hook.parameters());

        call.continuesCaller = call.caller != null && isHandedOn(call.caller, hook, receiver);
        return call;
    }

    private DirectCall prepareDirect(Call outermost, Emitter emitter) {
        outermost.applying = 1;
        if (outermost.direct == null) {
            outermost.direct = new DirectCall(this, outermost, emitter);
        }
        return outermost.direct.begin(emitter);
    }

    // The deeper calls go, as each names its caller.
    private void seat(Call call) {
        Arrays.fill(calls, call.level, calls.length, null);
        calls[call.level] = call;
    }

    // Bridges, overloads and super calls stay on one object and never enter a method twice. Recursion does.
    @SuppressWarnings("ReferenceEquality")
    private static boolean isHandedOn(Call from, MethodHook to, @Nullable Object receiver) {
        boolean sameTarget = to.kind() == HookSite.Kind.LAMBDA
                ? from.receiver != null && from.receiver.getClass().isHidden()
                : from.receiver == receiver && from.hook.kind() != HookSite.Kind.LAMBDA;
        if (!sameTarget && from.hook.kind() != HookSite.Kind.PROXY && to.kind() != HookSite.Kind.DELEGATE) {
            return false;
        }
        for (Call call = from; call != null; call = call.continuesCaller ? call.caller : null) {
            if (call.hook.isOfSameMethod(to)) {
                return false;
            }
        }
        return true;
    }
}
