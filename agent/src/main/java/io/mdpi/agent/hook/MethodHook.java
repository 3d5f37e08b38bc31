package io.mdpi.agent.hook;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.rules.Rule;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs as a hooked method begins and ends. It has a JDK interface, the only kind that hooked code can name. */
public final class MethodHook implements Function<@Nullable Object, Object> {
    /** The most rules on one method. */
    public static final int MAX_RULES = Long.SIZE;

    private final String method;
    private final HookSite.Kind kind;
    private final Action[] actions;
    private final Hooks hooks;
    private final int parameters;
    private final boolean actsAtEnd;
    private final boolean suspends;

    /** The action of a method that has one, for every receiver. That is the usual case, and needs no choosing. */
    private final @Nullable Action sole;

    /** That action, if it can take its values from a {@link DirectCall}. */
    private final @Nullable Emitter direct;

    /** That action's rule, if all calls of its group inside each other are one message. */
    private final @Nullable Rule grouped;

    MethodHook(HookSite site, List<Action> actions, Hooks hooks) {
        method = site.sender().intern();
        kind = site.kind();
        parameters = site.parameters();
        suspends = site.suspends();
        actsAtEnd = site.uses().stream().anyMatch(use -> use.rule().actsAtEnd());
        this.actions = actions.toArray(Action[]::new);
        this.hooks = hooks;
        sole = actions.size() == 1 && !suspends && !site.uses().get(0).checkReceiver() ? actions.get(0) : null;
        direct = sole instanceof Emitter emitter && emitter.isArgumentsInOrder() && !site.isStaticFormOfMember()
                ? emitter
                : null;
        grouped =
                sole != null && kind == HookSite.Kind.PLAIN && sole.rule().isHeardOnlyOutermost() ? sole.rule() : null;
    }

    boolean isOnlyForGroupOf(Rule rule) {
        return grouped != null && grouped.isInGroupOf(rule);
    }

    /** A method gets a new hook when its rules change, while calls of the old one may be under way. */
    @SuppressWarnings({"ReferenceEquality", "StringEquality"})
    boolean isOfSameMethod(MethodHook other) {
        return method == other.method;
    }

    /** Whether one of these actions is of a rule for the channel that has been replaced since. */
    boolean hasReplacedRule(long bits, String channel) {
        for (int i = 0; i < actions.length; i++) {
            if ((bits >> i & 1) != 0
                    && !actions[i].isOn()
                    && actions[i].rule().channel().equals(channel)) {
                return true;
            }
        }
        return false;
    }

    boolean isDirect() {
        return direct != null && !direct.handOffs().hasProxies();
    }

    boolean suspends() {
        return suspends;
    }

    Emitter emitterOf(Rule rule) {
        return (Emitter) actions[Long.numberOfTrailingZeros(bitOf(rule))];
    }

    Emitter directEmitter() {
        return requireNonNull(direct);
    }

    int parameters() {
        return parameters;
    }

    HookSite.Kind kind() {
        return kind;
    }

    @SuppressWarnings("ReferenceEquality")
    long bitOf(Rule rule) {
        long bits = 0;
        for (int i = 0; i < actions.length; i++) {
            bits |= actions[i].rule() == rule || actions[i].rule().isInGroupOf(rule) ? 1L << i : 0;
        }
        return bits;
    }

    /** Begins a call, and returns the {@link BegunCall}. */
    @Override
    public Object apply(@Nullable Object receiver) {
        CallStack stack = hooks.isActive() && (sole == null || sole.isOn()) ? hooks.stack() : null;
        // A request passes a chain of filters, and only the first of them has anything to do.
        return stack == null || stack.busy || (grouped != null && stack.isInGroupOf(grouped))
                ? BegunCall.IGNORED
                : stack.prepare(this, receiver);
    }

    void enter(CallStack stack, CallStack.Call call) {
        stack.busy = true;
        try {
            if (actsAtEnd) {
                hooks.noteThread(stack);
            }
            if (sole != null
                    && call.isOutermost()
                    && !(sole instanceof Emitter emitter && emitter.handOffs().hasProxies())) {
                call.applying = 1;
                call.recording = 1;
                sole.act(Rule.When.CALL, stack, call.receiver, call.arguments, null);
            } else {
                call.resumes = suspends && hooks.suspensions().isResumption(call.continuation());
                chooseActions(stack, call);
                emit(stack, call.recording, call.receiver, call.arguments, Rule.When.CALL, null);
                Object continuation = awaitedBy(call);
                if (continuation != null) {
                    hooks.suspensions().await(continuation, this, call);
                }
            }
        } finally {
            stack.busy = false;
        }
    }

    private void chooseActions(CallStack stack, CallStack.Call call) {
        call.applying = 0;
        call.recording = 0;
        for (int i = 0; i < actions.length; i++) {
            if (actions[i].isOn() && actions[i].appliesTo(call.receiver)) {
                call.applying |= 1L << i;
                boolean records = !call.resumes
                        && (actions[i] instanceof Emitter emitter
                                ? hooks.layers().records(stack, call, emitter, 1L << i)
                                : actions[i].rule().isHeardInEveryLayer()
                                        || call.coveringCall(actions[i].rule()) == null);
                call.recording |= records ? 1L << i : 0;
            }
        }
    }

    /** The continuation that will be given the outcome of a call. */
    private @Nullable Object awaitedBy(CallStack.Call call) {
        return suspends && !call.resumes && call.applying != 0 ? call.continuation() : null;
    }

    void exit(CallStack stack, CallStack.Call call, @Nullable Object result, @Nullable Throwable thrown) {
        if (!(actsAtEnd || suspends) || !hooks.isActive()) {
            return;
        }
        Rule.When moment = thrown == null ? Rule.When.RETURN : Rule.When.THROW;
        Object outcome = thrown == null ? result : thrown;
        call.tellCallerOfEnd(moment, outcome);
        if (suspends && Suspensions.isMarker(outcome)) {
            return;
        }
        stack.busy = true;
        try {
            Object continuation = awaitedBy(call);
            if (continuation != null) {
                hooks.suspensions().forget(continuation);
            }
            emit(
                    stack,
                    recordingEnd(call.recording, call.handedOff, call, moment, thrown),
                    call.receiver,
                    call.arguments,
                    moment,
                    outcome);
        } finally {
            stack.busy = false;
        }
    }

    /** A call that was suspended has ended. */
    void resume(CallStack stack, Suspensions.Waiting call, Rule.When moment, @Nullable Object outcome) {
        Throwable thrown = moment == Rule.When.THROW ? (Throwable) outcome : null;
        emit(
                stack,
                recordingEnd(call.recording(), call.handedOff(), null, moment, thrown),
                call.receiver(),
                call.arguments(),
                moment,
                outcome);
    }

    private long recordingEnd(
            long recording,
            long handedOff,
            CallStack.@Nullable Call call,
            Rule.When moment,
            @Nullable Throwable thrown) {
        long kept = recording;
        for (int i = 0; i < actions.length && (kind == HookSite.Kind.PROXY || handedOff != 0); i++) {
            if ((recording >> i & 1) != 0
                    && actions[i] instanceof Emitter emitter
                    && emitter.rule().when().actsAt(moment)) {
                boolean withoutTarget =
                        kind == HookSite.Kind.PROXY && (call == null || !call.hasReachedTarget(emitter.rule()));
                kept &= emitter.handOffs().recordsEnd((handedOff >> i & 1) != 0, withoutTarget, thrown)
                        ? -1
                        : ~(1L << i);
            }
        }
        return kept;
    }

    /** Runs the actions whose bits are set. */
    private void emit(
            CallStack stack,
            long recording,
            @Nullable Object receiver,
            Arguments arguments,
            Rule.When moment,
            @Nullable Object outcome) {
        for (int i = 0; i < actions.length; i++) {
            if ((recording >> i & 1) != 0) {
                actions[i].act(moment, stack, receiver, arguments, outcome);
            }
        }
    }
}
