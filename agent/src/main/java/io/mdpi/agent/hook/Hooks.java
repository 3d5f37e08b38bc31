package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.isolation.Privileged;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.TraceRecord;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes the hooks of one session, and holds what they share. */
public final class Hooks implements HookSource {
    /** As much of a cause as the recorder keeps. */
    private static final int MAX_CAUSE_CHARS = 500;

    private final Recorder recorder;
    private final HostValues values;
    private final Map<Rule, RuleState> states = new ConcurrentHashMap<>();
    private final Lanes lanes = new Lanes();
    private final Switchboard switchboard;
    private final JdkAccess access;
    private final Console console;
    // Not static, so that a session that has ended leaves nothing reachable in the service's threads.
    @SuppressWarnings("ThreadLocalUsage")
    private ThreadLocal<CallStack> stacks = new ThreadLocal<>();

    private final Map<HookSite, Integer> numbers = new HashMap<>();
    private final Map<Rule, HandOffs> handOffs = new ConcurrentHashMap<>();

    private final Function<Rule, List<String>> channelsOf;
    private final Layers layers;
    private final Suspensions suspensions;
    private final Stages stages;
    private final Surroundings surroundings;

    /** The stacks of all threads, for as long as someone asks what they have entered. */
    private volatile @Nullable WeakIdentityMap<CallStack> watched;

    private volatile @Nullable Runnable beforeEntry;
    private int failuresRecorded;
    private volatile boolean active;

    /** {@code channelsOf} gives the channels that a rule records on, which for an adapter may be several or none. */
    public Hooks(
            Recorder recorder,
            Switchboard switchboard,
            JdkAccess access,
            HostValues values,
            Console console,
            Surroundings surroundings,
            Function<Rule, List<String>> channelsOf) {
        this.channelsOf = channelsOf;
        layers = new Layers(this, access);
        suspensions = new Suspensions(this, access);
        stages = new Stages(this, access);
        this.surroundings = surroundings;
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
        // A thread's stack refers to this object, and would keep its own key alive for as long as the thread lives.
        stacks = new ThreadLocal<>();
    }

    boolean isActive() {
        return active;
    }

    public long hitsOf(Rule rule) {
        return stateOf(rule).hits.sum();
    }

    RuleState stateOf(Rule rule) {
        return states.computeIfAbsent(rule, unused -> new RuleState());
    }

    /** Lets rules take the calls that begin from now on, or stops them, whichever of their classes are hooked. */
    public void turn(List<Rule> rules, boolean on) {
        rules.forEach(rule -> stateOf(rule).on = on);
    }

    /** Lets go of rules that are off for good. A hook that another rule shares stays, as old code may be about to call it. */
    public synchronized void forget(Set<Rule> rules) {
        numbers.entrySet().removeIf(site -> {
            boolean unused = site.getKey().uses().stream().allMatch(use -> rules.contains(use.rule()));
            if (unused) {
                switchboard.disconnect(site.getValue());
            }
            return unused;
        });
        Set<Rule> unhooked = new HashSet<>(rules);
        numbers.keySet().forEach(site -> site.uses().forEach(use -> unhooked.remove(use.rule())));
        states.keySet().removeAll(unhooked);
        handOffs.keySet().removeAll(unhooked);
    }

    private Action actionOf(HookSite.Use use, HookSite site) {
        Tap tap = use.rule().tap();
        return tap != null
                ? new TapAction(use, tap, this, recorder, console)
                : new Emitter(use, site, recorder, access, values, this, console);
    }

    HandOffs handOffsOf(Rule rule) {
        return handOffs.computeIfAbsent(rule, unused -> new HandOffs());
    }

    @Override
    public void noteAsync(Rule rule) {
        handOffsOf(rule).noteAsync();
    }

    Surroundings surroundings() {
        return surroundings;
    }

    /** Takes what is to run before each entry of a method rule. */
    public void beforeEachEntry(Runnable task) {
        beforeEntry = task;
    }

    @Nullable
    Runnable beforeEntry() {
        return beforeEntry;
    }

    public Stages stages() {
        return stages;
    }

    Layers layers() {
        return layers;
    }

    public Suspensions suspensions() {
        return suspensions;
    }

    /** The number by which patched code finds what it is to tell of two objects. */
    public int numberOf(BiConsumer<?, ?> listener) {
        return switchboard.connect(listener);
    }

    public void watchThreads(boolean on) {
        watched = on ? new WeakIdentityMap<>() : null;
    }

    /** For a thread that was here before threads were watched. */
    void noteThread(CallStack stack) {
        WeakIdentityMap<CallStack> all = watched;
        if (all != null && all.get(Thread.currentThread()) == null) {
            all.put(Thread.currentThread(), stack);
        }
    }

    /** Whether a thread has begun a call under the rule while threads were watched. */
    public boolean hasEntered(Thread thread, Rule rule) {
        WeakIdentityMap<CallStack> all = watched;
        CallStack stack = all == null ? null : all.get(thread);
        return stack != null && stack.hasEntered(rule);
    }

    /** The number of a site's hook. A class that is transformed again, or loaded again, gets the same one. */
    @Override
    public synchronized int numberOf(HookSite site) {
        Integer number = numbers.get(site);
        if (number == null) {
            if (site.kind() == HookSite.Kind.PROXY) {
                site.uses().forEach(use -> handOffsOf(use.rule()).expectProxies());
            }
            number = switchboard.connect(new MethodHook(
                    site, site.uses().stream().map(use -> actionOf(use, site)).toList(), this));
            numbers.put(site, number);
        }
        return number;
    }

    @Override
    public void unrecorded(Runnable work) {
        CallStack stack = stack();
        boolean before = stack.busy;
        stack.busy = true;
        try {
            Privileged.run(work);
        } finally {
            stack.busy = before;
        }
    }

    /** Says once, and puts on record, that some sends under a rule are missed; with no rule, on any channel. */
    @Override
    public void recordBlindSpot(@Nullable Rule rule, String cause) {
        for (String channel : rule == null ? List.of(TraceRecord.Gap.ALL_CHANNELS) : channelsOf(rule)) {
            recorder.blindSpot(channel, cause);
            console.warnOnce(cause);
        }
        String brief = cause.substring(0, Math.min(cause.length(), MAX_CAUSE_CHARS));
        if (rule != null && !stateOf(rule).blindSpots.contains(brief)) {
            // The recorder may know the cause from an earlier rule, whose blind spot has been lifted.
            restate(rule, brief);
            stateOf(rule).blindSpots.add(brief);
        }
    }

    /** The causes for which a rule has missed calls. */
    public Set<String> blindSpotsOf(Rule rule) {
        return Set.copyOf(stateOf(rule).blindSpots);
    }

    /** Puts a rule's blind spots on record for the channels that it has now. */
    public void restateBlindSpots(Rule rule) {
        blindSpotsOf(rule).forEach(cause -> restate(rule, cause));
    }

    private void restate(Rule rule, String cause) {
        channelsOf(rule).forEach(channel -> recorder.changeSight(sight -> sight.withBlind(channel, cause)));
    }

    public List<String> channelsOf(Rule rule) {
        return channelsOf.apply(rule);
    }

    void countLost() {
        recorder.countLost();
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
            WeakIdentityMap<CallStack> all = watched;
            if (all != null) {
                all.put(thread, stack);
            }
        }
        return stack;
    }
}
