package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.trace.Recorder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Makes the hooks of one session, and holds what they share. */
public final class Hooks {
    private final Recorder recorder;
    private final Switchboard switchboard;
    private final JdkAccess access;
    private final Console console;
    // Not static, so that a session that has ended leaves nothing reachable in the service's threads.
    @SuppressWarnings("ThreadLocalUsage")
    private final ThreadLocal<CallStack> stacks = new ThreadLocal<>();

    private final Map<HookSite, Integer> numbers = new HashMap<>();
    private int failuresRecorded;

    public Hooks(Recorder recorder, Switchboard switchboard, JdkAccess access, Console console) {
        this.recorder = recorder;
        this.switchboard = switchboard;
        this.access = access;
        this.console = console;
        recorder.onEachHeartbeat(this::recordFailures);
    }

    /** The number of a site's hook. A class that is transformed again, or loaded again, gets the same one. */
    public synchronized int numberOf(HookSite site) {
        Integer number = numbers.get(site);
        if (number == null) {
            List<Emitter> emitters = site.uses().stream()
                    .map(use -> new Emitter(use, site, recorder, access, console))
                    .toList();
            number = switchboard.connect(new MethodHook(site, emitters, this));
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
    public void recordBlindSpot(String cause) {
        recorder.gap(0, cause);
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
            stack = new CallStack();
            stack.busy = recorder.isOwnThread();
            stacks.set(stack);
        }
        return stack;
    }
}
