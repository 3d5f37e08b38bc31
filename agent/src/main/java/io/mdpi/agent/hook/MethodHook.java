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

    private final HookSite.Kind kind;
    private final Action[] actions;
    private final Hooks hooks;
    private final int parameters;
    private final boolean actsAtEnd;

    /** The action of a method that has one, for every receiver. That is the usual case, and needs no choosing. */
    private final @Nullable Action sole;

    /** That action, if it can take its values from a {@link DirectCall}. */
    private final @Nullable Emitter direct;

    MethodHook(HookSite site, List<Action> actions, Hooks hooks) {
        kind = site.kind();
        parameters = site.parameters();
        actsAtEnd = site.uses().stream().anyMatch(use -> use.rule().actsAtEnd());
        this.actions = actions.toArray(Action[]::new);
        this.hooks = hooks;
        sole = actions.size() == 1 && !site.uses().get(0).checkReceiver() ? actions.get(0) : null;
        direct = sole instanceof Emitter emitter && emitter.isArgumentsInOrder() ? emitter : null;
    }

    boolean isDirect() {
        return direct != null;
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
        CallStack stack = hooks.isActive() ? hooks.stack() : null;
        return stack == null || stack.busy ? BegunCall.IGNORED : stack.prepare(this, receiver);
    }

    void enter(CallStack stack, CallStack.Call call) {
        stack.busy = true;
        try {
            if (sole != null && call.isOutermost()) {
                call.applying = 1;
                call.recording = 1;
                sole.act(Rule.When.CALL, stack, call.receiver, call.arguments, null);
            } else {
                chooseActions(call);
                emit(stack, call, Rule.When.CALL, null);
            }
        } finally {
            stack.busy = false;
        }
    }

    private void chooseActions(CallStack.Call call) {
        call.applying = 0;
        call.recording = 0;
        for (int i = 0; i < actions.length; i++) {
            if (actions[i].appliesTo(call.receiver)) {
                call.applying |= 1L << i;
                Rule rule = actions[i].rule();
                CallStack.Call covering = call.coveringCall(rule);
                boolean batch = covering != null && rule.tap() == null && covering.handsOnAgain(rule);
                if (batch) {
                    hooks.noteBatch(rule);
                }
                call.recording |= covering == null || batch ? 1L << i : 0;
            }
        }
    }

    void exit(CallStack stack, CallStack.Call call, @Nullable Object result, @Nullable Throwable thrown) {
        if (!actsAtEnd || !hooks.isActive()) {
            return;
        }
        stack.busy = true;
        try {
            emit(stack, call, thrown == null ? Rule.When.RETURN : Rule.When.THROW, thrown == null ? result : thrown);
        } finally {
            stack.busy = false;
        }
    }

    private void emit(CallStack stack, CallStack.Call call, Rule.When moment, @Nullable Object outcome) {
        for (int i = 0; i < actions.length; i++) {
            if ((call.recording >> i & 1) != 0) {
                actions[i].act(moment, stack, call.receiver, call.arguments, outcome);
            }
        }
    }
}
