package io.mdpi.agent.session;

import io.mdpi.agent.hook.Console;
import io.mdpi.agent.hook.Hooks;
import io.mdpi.agent.hook.Switchboard;
import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.RulesFile;
import io.mdpi.agent.weave.Weaver;
import io.mdpi.text.InputException;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Traces;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Starts recording. The entry class calls this by reflection, inside the hidden loader. */
public final class Session {
    private static final Duration EXIT_PATIENCE = Duration.ofSeconds(5);

    private Session() {}

    public static void start(String optionText, Instrumentation instrumentation) throws ReflectiveOperationException {
        Console console = new Console(System.err);
        Options options;
        List<Rule> rules;
        try {
            options = Options.parse(optionText);
            Path config = options.config();
            rules = config == null ? List.of() : RulesFile.read(config);
        } catch (InputException e) {
            console.say(e.getMessage() + "\nnot recording; the service starts without the agent");
            return;
        }
        JdkAccess access = new JdkAccess(instrumentation);
        access.prepareForChronicle();
        Switchboard switchboard = Switchboard.install();
        Recorder recorder =
                Recorder.start(new Traces(options.dir()), options.location(), Recorder.Limits.DEFAULT, console::say);
        Hooks hooks = new Hooks(recorder, switchboard, access, console);
        Weaver weaver = new Weaver(instrumentation, rules, hooks, console);
        if (!recorder.location().equals(options.location())) {
            console.say("a live JVM already records " + options.location() + ", so this one is its replica "
                    + recorder.location());
        }
        console.say("recording location " + recorder.location() + " into " + options.dir()
                + (rules.isEmpty()
                        ? ", with no rules: name the methods in a file, and add config=RULES.yaml"
                        : ", with the rules of " + options.config()));
        weaver.install();
        Runnable atExit = () -> {
            hooks.recordFailures();
            weaver.reportUnmatched();
            recorder.stop(EXIT_PATIENCE);
        };
        Runtime.getRuntime().addShutdownHook(new Thread(null, () -> hooks.unrecorded(atExit), "mdpi-exit", 0, false));
    }
}
