package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Rule;
import io.mdpi.storage.BytesOut;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for a user's rule, which method records a call that passes through several: overloads, proxies and wrappers.
 * The outermost one does. If it makes the call again, as a retry does, each attempt counts.
 */
@SuppressWarnings("ReferenceEquality")
final class Layers {
    private final Hooks hooks;
    private final Wrappers wrappers;
    private final Set<Rule> batching = ConcurrentHashMap.newKeySet();

    Layers(Hooks hooks, JdkAccess access) {
        this.hooks = hooks;
        wrappers = new Wrappers(access);
    }

    /** Whether a call that begins is to be recorded by its own method. {@code bit} is the emitter's in the call. */
    boolean records(CallStack stack, CallStack.Call call, Emitter emitter, long bit) {
        Rule rule = emitter.rule();
        HandOffs handOffs = emitter.handOffs();
        CallStack.Call caller = call.unrelatedCaller();
        if (caller != null && caller.bitOf(rule) != 0 && wraps(stack, caller, call, emitter)) {
            call.wrapped |= bit;
        }
        CallStack.Call outer = call.coveringCall(rule);
        boolean isProxy = call.hook().kind() == HookSite.Kind.PROXY;
        if (isProxy) {
            handOffs.enter(call.receiver, hashOfArguments(call, rule));
        }
        if (outer != null) {
            return recordsInside(stack, outer, call, emitter);
        } else if (isProxy || !handOffs.hasProxies() || !handOffs.claim(hashOfArguments(call, rule))) {
            return true;
        }
        call.handedOff |= bit;
        return rule.when() == Rule.When.THROW || (rule.when() == Rule.When.RETURN && handOffs.isAsync());
    }

    /** Whether a call that was to record its end still is. A proxy leaves that to a target which ends elsewhere. */
    boolean recordsEnd(CallStack.Call call, Emitter emitter, long bit, @Nullable Throwable thrown) {
        HandOffs handOffs = emitter.handOffs();
        if (thrown != null && (call.handedOff & bit) != 0) {
            handOffs.noteThrown(thrown);
        }
        if (call.hook().kind() != HookSite.Kind.PROXY || call.hasReachedTarget(emitter.rule())) {
            return true;
        }
        return thrown != null ? !handOffs.wasThrownElsewhere(thrown) : !handOffs.isAsync();
    }

    private boolean recordsInside(CallStack stack, CallStack.Call outer, CallStack.Call call, Emitter emitter) {
        Rule rule = emitter.rule();
        boolean again = outer.handsOnAgain(rule);
        if (outer.hook().suspends() && call.hook().suspends() && outer.continuation() != call.continuation()) {
            again |= hooks.suspensions().handsOnAgain(call.continuation(), rule);
        }
        if (!again) {
            if (outer.hook().kind() == HookSite.Kind.PROXY) {
                emitter.handOffs().reachTarget(hashOfArguments(outer, rule));
            }
            return false;
        } else if (outer.resumes
                || Suspensions.isMarker(outer.innerOutcome)
                || !hasSameArguments(stack, outer, call, emitter)) {
            noteBatch(rule);
            return true;
        } else if (rule.when() != Rule.When.CALL && outer.innerEnd != null) {
            // Only now is it clear that the outer call will not stand for the attempt before this one.
            emitter.act(outer.innerEnd, stack, call.receiver, call.arguments, outer.innerOutcome);
        }
        return rule.when() == Rule.When.CALL;
    }

    private boolean wraps(CallStack stack, CallStack.Call outer, CallStack.Call inner, Emitter emitter) {
        if (outer.receiver == null || inner.receiver == null || outer.receiver == inner.receiver || outer.resumes) {
            return false;
        }
        // A rule that reads the object itself is there to tell the two apart.
        boolean layered = Wrappers.isPooled(emitter.rule().method())
                || (!emitter.readsReceiver() && wrappers.wraps(outer.receiver, inner.receiver));
        return layered && hasSameArguments(stack, outer, inner, emitter);
    }

    private static boolean hasSameArguments(
            CallStack stack, CallStack.Call outer, CallStack.Call inner, Emitter emitter) {
        BytesOut recorded = outer.directValues();
        if (recorded == null) {
            return outer.hook()
                    .emitterOf(emitter.rule())
                    .argumentsRead(outer.arguments)
                    .equals(emitter.argumentsRead(inner.arguments));
        }
        BytesOut own = emitter.encode(stack, inner.receiver, inner.arguments, null);
        return Arrays.equals(recorded.array(), 0, recorded.length(), own.array(), 0, own.length());
    }

    private static int hashOfArguments(CallStack.Call call, Rule rule) {
        return call.hook().emitterOf(rule).argumentsRead(call.arguments).hashCode();
    }

    /** One call made several others with other values. The first of them was taken for the outer call, values and all. */
    private void noteBatch(Rule rule) {
        if (batching.add(rule)) {
            hooks.recordBlindSpot(
                    rule,
                    rule.place() + ": one call of " + rule.method()
                            + " makes several others, and the first is recorded with the outer call's values; name one overload");
        }
    }
}
