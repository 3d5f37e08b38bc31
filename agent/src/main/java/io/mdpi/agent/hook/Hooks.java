package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.TraceRecord;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Makes the hooks of one session, and holds what they share. */
public final class Hooks {
    private final Recorder recorder;
    private final HostValues values;
    private final Map<Rule, HitCounter> hits = new ConcurrentHashMap<>();
    private final Lanes lanes = new Lanes();
    private final Switchboard switchboard;
    private final JdkAccess access;
    private final Console console;
    // Not static, so that a session that has ended leaves nothing reachable in the service's threads.
    @SuppressWarnings("ThreadLocalUsage")
    private final ThreadLocal<CallStack> stacks = new ThreadLocal<>();

    private final Map<HookSite, Integer> numbers = new HashMap<>();
    private final Set<Rule> batching = ConcurrentHashMap.newKeySet();
    private int failuresRecorded;
    private volatile boolean active;

    public Hooks(Recorder recorder, Switchboard switchboard, JdkAccess access, HostValues values, Console console) {
        this.values = values;
        this.recorder = recorder;
        this.switchboard = switchboard;
        this.access = access;
        this.console = console;
        failuresRecorded = switchboard.failures();
    }

    /** Hooks do nothing before this, so that an attached recording starts at one moment for all classes. */
    public void activate() {
        active = true;
    }

    public void deactivate() {
        active = false;
        switchboard.disconnectAll();
    }

    boolean isActive() {
        return active;
    }

    public long hitsOf(Rule rule) {
        return counterOf(rule).sum();
    }

    private HitCounter counterOf(Rule rule) {
        return hits.computeIfAbsent(rule, unused -> new HitCounter());
    }

    private Action actionOf(HookSite.Use use, HookSite site) {
        Tap tap = use.rule().tap();
        return tap != null
                ? new TapAction(use, tap, recorder, console)
                : new Emitter(use, site, recorder, access, values, counterOf(use.rule()), console);
    }

    /** The number of a site's hook. A class that is transformed again, or loaded again, gets the same one. */
    public synchronized int numberOf(HookSite site) {
        Integer number = numbers.get(site);
        if (number == null) {
            number = switchboard.connect(new MethodHook(
                    site, site.uses().stream().map(use -> actionOf(use, site)).toList(), this));
            numbers.put(site, number);
        }
        return number;
    }

    /** Runs the agent's own work, during which hooked methods record nothing. */
    public void unrecorded(Runnable work) {
        CallStack stack = stack();
        boolean before = stack.busy;
        stack.busy = true;
        try {
            work.run();
        } finally {
            stack.busy = before;
        }
    }

    /** Puts on record that some sends are missed, where their number cannot be known. */
    public void recordBlindSpot(@Nullable Rule rule, String cause) {
        recorder.blindSpot(rule == null || rule.tap() != null ? TraceRecord.Gap.ALL_CHANNELS : rule.channel(), cause);
    }

    /** One overload made several calls of another. The first of them was taken for the outer call, values and all. */
    void noteBatch(Rule rule) {
        if (batching.add(rule)) {
            String cause = rule.place() + ": one call of " + rule.method()
                    + " makes several others, and the first is recorded with the outer call's values; name one overload";
            console.warnOnce(cause);
            recordBlindSpot(rule, cause);
        }
    }

    /** Puts on record the calls that failed on their way to a hook. */
    public synchronized void recordFailures() {
        for (int failures = switchboard.failures(); failuresRecorded < failures; failuresRecorded++) {
            recorder.countLost();
        }
    }

    // Not withInitial: its lambda would have to be linked, perhaps in the middle of a hooked JDK method.
    CallStack stack() {
        CallStack stack = stacks.get();
        if (stack == null) {
            stack = new CallStack(lanes);
            // The threads that schedule virtual threads must never wait for room, as the senders may depend on them.
            Thread thread = Thread.currentThread();
            stack.busy = recorder.isOwnThread()
                    || thread.getClass().getName().endsWith(".CarrierThread")
                    || thread.getName().startsWith("VirtualThread-un");
            stacks.set(stack);
        }
        return stack;
    }
}
