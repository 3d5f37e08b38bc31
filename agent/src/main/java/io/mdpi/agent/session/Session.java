package io.mdpi.agent.session;

import io.mdpi.agent.builtin.Adapters;
import io.mdpi.agent.builtin.CausalClock;
import io.mdpi.agent.builtin.Host;
import io.mdpi.agent.builtin.Wiring;
import io.mdpi.agent.hook.Console;
import io.mdpi.agent.hook.Hooks;
import io.mdpi.agent.hook.HostValues;
import io.mdpi.agent.hook.Switchboard;
import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Config;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.weave.Weaver;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Traces;
import java.lang.instrument.Instrumentation;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One spell of recording: from start-up or an attach, to exit or a detach. */
final class Session {
    /** The agent property that {@code mdpi status PID} prints. */
    private static final String STATUS = "mdpi.status";

    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private final Options options;
    private final Config config;
    private final Console console;
    private final Properties published;
    private final Recorder recorder;
    private final Hooks hooks;
    private final Adapters adapters;
    private final Weaver weaver;
    private final Thread atExit;

    enum Beginning {
        WITH_THE_JVM,
        ATTACHED
    }

    Session(
            Options options,
            Config config,
            HostValues values,
            Instrumentation instrumentation,
            Switchboard switchboard,
            Console console)
            throws ReflectiveOperationException {
        this.options = options;
        this.config = config;
        this.console = console;
        published = JdkAccess.agentProperties();
        Traces traces = new Traces(options.dir());
        JdkAccess access = new JdkAccess(instrumentation);
        recorder = Recorder.start(traces, options.location(), options.limits(), console::say);
        recorder.setHeartbeats(false);
        hooks = new Hooks(recorder, switchboard, access, values, console);
        adapters = new Adapters(
                config,
                new Wiring.Parts(recorder, new CausalClock(recorder, traces), values, new Host(access), console));
        weaver = new Weaver(
                instrumentation,
                Stream.concat(config.rules().stream(), adapters.rules().stream())
                        .toList(),
                hooks,
                console);
        atExit = new Thread(null, () -> hooks.unrecorded(this::exit), "mdpi-exit", 0, false);
    }

    void begin(Beginning beginning) {
        if (!recorder.location().equals(options.location())) {
            console.say("a live JVM already records " + options.location() + ", so this one is its replica "
                    + recorder.location());
        }
        console.say(headline());
        weaver.install();
        if (beginning == Beginning.ATTACHED) {
            recorder.gap(0, TraceRecord.Gap.BEFORE_ATTACH);
        }
        Runtime.getRuntime().addShutdownHook(atExit);
        publishStatus();
        hooks.activate();
        if (beginning == Beginning.ATTACHED) {
            reportCallsInProgress();
        }
        recorder.onEachHeartbeat(() -> {
            hooks.recordFailures();
            publishStatus();
        });
        recorder.setHeartbeats(true);
    }

    // A call that began before the attach runs its old code to the end, so what it returns is never seen.
    private void reportCallsInProgress() {
        Set<String> hookedAtEnd = Stream.concat(config.rules().stream(), adapters.rules().stream())
                .filter(Rule::actsAtEnd)
                .flatMap(rule -> weaver.matches().methodsOf(rule).stream())
                .map(method -> method.replaceAll("\\(.*", ""))
                .collect(Collectors.toSet());
        Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .map(frame -> frame.getClassName() + "#" + frame.getMethodName())
                .filter(hookedAtEnd::contains)
                .distinct()
                .forEach(method -> {
                    String cause = "a call of " + method + " was under way at the attach, and its end is not recorded";
                    console.warnOnce(cause);
                    recorder.gap(0, cause);
                });
    }

    void end() {
        hooks.recordFailures();
        recorder.abandon(TraceRecord.Gap.AFTER_DETACH, PATIENCE);
        hooks.deactivate();
        weaver.uninstall();
        Runtime.getRuntime().removeShutdownHook(atExit);
        published.remove(STATUS);
    }

    private void exit() {
        hooks.recordFailures();
        for (Rule rule : config.rules()) {
            if (weaver.matches().methodsOf(rule).isEmpty()) {
                console.warnOnce(rule.place() + ": " + rule.method() + " "
                        + weaver.matches().explainNone(rule));
            }
        }
        recorder.stop(PATIENCE);
    }

    String headline() {
        return "recording location " + recorder.location() + " into " + options.dir()
                + (options.config() == null
                        ? ", with the built-in channels"
                        : ", with the rules of " + options.config());
    }

    private void publishStatus() {
        StringJoiner status = new StringJoiner("\n").add(headline());
        for (Rule rule : config.rules()) {
            List<String> methods = weaver.matches().methodsOf(rule);
            status.add(rule.channel() + ": " + hooks.hitsOf(rule) + " hits, rule " + rule.method());
            (methods.isEmpty() ? List.of(weaver.matches().explainNone(rule)) : methods)
                    .forEach(line -> status.add("  " + line));
        }
        adapters.status(rule -> weaver.matches().methodsOf(rule)).forEach(status::add);
        console.warnings().forEach(warning -> status.add("warning: " + warning));
        published.setProperty(STATUS, status.toString());
    }
}
