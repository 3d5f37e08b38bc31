package io.mdpi.agent.hook;

import io.mdpi.text.Printable;
import java.io.PrintStream;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;

/** The agent's few lines on standard error. It stays clear of logging frameworks, which belong to the service. */
public final class Console {
    private static final int MAX_WARNINGS = 100;

    private final PrintStream stream;
    private final Set<String> said = ConcurrentHashMap.newKeySet();

    public Console(PrintStream stream) {
        this.stream = stream;
    }

    /** What has been warned of. */
    public List<String> warnings() {
        return List.copyOf(new TreeSet<>(said));
    }

    public void say(String message) {
        stream.println("[mdpi] " + Printable.lines(message).replace("\n", System.lineSeparator() + "[mdpi] "));
    }

    /** Says each distinct warning once, and only so many in all, so that the service's log is never flooded. */
    public void warnOnce(String message) {
        if (said.size() < MAX_WARNINGS && said.add(message)) {
            say(message);
        }
    }
}
