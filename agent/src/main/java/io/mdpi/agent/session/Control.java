package io.mdpi.agent.session;

import io.mdpi.agent.builtin.Adapters;
import io.mdpi.agent.hook.Console;
import io.mdpi.agent.hook.HostValues;
import io.mdpi.agent.hook.Switchboard;
import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Config;
import io.mdpi.agent.rules.Derived;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.RulesFile;
import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Traces;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts and stops the JVM's one session. The entry class calls this by reflection, one call at a time. */
public final class Control {
    /** The agent property in which {@code mdpi attach} and {@code detach} find the answer to their request. */
    private static final String REPLY = "mdpi.reply";

    private static @Nullable Switchboard switchboard;
    private static @Nullable Session session;

    private Control() {}

    public static void atStart(String options, Instrumentation instrumentation) throws ReflectiveOperationException {
        Console console = new Console(System.err);
        try {
            boolean second = session != null;
            String outcome = start(options, instrumentation, console, Session.Beginning.WITH_THE_JVM);
            if (second) {
                console.say(outcome);
            }
        } catch (InputException e) {
            console.say(e.getMessage() + "\nnot recording; the service starts without the agent");
            markUnrecordedRun(options, instrumentation, console);
        }
    }

    // Otherwise this run would look like silence between the runs before and after it.
    private static void markUnrecordedRun(String optionText, Instrumentation instrumentation, Console console)
            throws ReflectiveOperationException {
        Options options;
        try {
            options = Options.parse(Options.placeOnly(optionText));
        } catch (InputException e) {
            return;
        }
        Traces traces = new Traces(options.dir());
        if (traces.idOf(options.location()) != null) {
            new JdkAccess(instrumentation).prepareForChronicle();
            Recorder recorder = Recorder.start(traces, options.location(), options.limits(), console::say);
            recorder.abandon(
                    "the service ran without being recorded, because of a fault in its options or rules",
                    Duration.ZERO);
        }
    }

    /** A request is {@code ID attach OPTIONS} or {@code ID detach}, with line breaks between the parts. */
    public static void onRequest(String request, Instrumentation instrumentation) throws ReflectiveOperationException {
        String[] parts = request.split("\n", 3);
        if (parts.length < 2) {
            // Another tool, such as jcmd, has passed plain options.
            parts = new String[] {"", "attach", request};
        }
        new JdkAccess(instrumentation).prepareForChronicle();
        Console console = new Console(System.err);
        String reply;
        try {
            reply = "ok\n"
                    + (parts[1].equals("detach")
                            ? stop(console)
                            : start(parts[2], instrumentation, console, Session.Beginning.ATTACHED));
        } catch (InputException e) {
            reply = "refused\n" + e.getMessage();
        } catch (RuntimeException | LinkageError e) {
            reply = "failed\n" + e;
        }
        if (parts[0].isEmpty() && !reply.startsWith("ok")) {
            console.say(reply.substring(reply.indexOf('\n') + 1));
        }
        JdkAccess.agentProperties().setProperty(REPLY, parts[0] + "\n" + reply);
    }

    public static String describe(Path rules) {
        Config config = RulesFile.read(rules, Adapters.catalog());
        return Stream.concat(
                        config.rules().stream().map(Rule::channel),
                        config.derived().stream().map(Derived::name))
                .map(name -> Printable.of(name) + "\n")
                .collect(Collectors.joining());
    }

    private static String start(
            String optionText, Instrumentation instrumentation, Console console, Session.Beginning beginning)
            throws ReflectiveOperationException {
        if (session != null) {
            return "already " + session.headline() + "; nothing has changed. To change that, detach first";
        }
        Options options = Options.parse(optionText);
        Path file = options.config();
        Config config = file == null ? Adapters.withoutRules() : RulesFile.read(file, Adapters.catalog());
        HostValues values = new HostValues(
                options.maxField(), config.hashesAnything() ? HashKey.readOrCreate(options.hashKey()) : null);
        JdkAccess access = new JdkAccess(instrumentation);
        access.prepareForChronicle();
        switchboard = switchboard != null ? switchboard : Switchboard.install();
        Session started = new Session(options, config, values, instrumentation, switchboard, console);
        session = started;
        started.begin(beginning);
        return started.headline();
    }

    private static String stop(Console console) {
        Session running = session;
        if (running == null) {
            throw new InputException("the agent is not recording");
        }
        session = null;
        running.end();
        console.say("detached");
        return "detached; it was " + running.headline();
    }
}
