package io.mdpi.agent.session;

import io.mdpi.agent.builtin.Adapters;
import io.mdpi.agent.context.Ambient;
import io.mdpi.agent.context.TaskContexts;
import io.mdpi.agent.hook.Console;
import io.mdpi.agent.hook.Hooks;
import io.mdpi.agent.hook.HostValues;
import io.mdpi.agent.hook.PassingBlindSpots;
import io.mdpi.agent.hook.Switchboard;
import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Config;
import io.mdpi.agent.rules.Derived;
import io.mdpi.agent.rules.FieldPath;
import io.mdpi.agent.rules.Marker;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.RulesFile;
import io.mdpi.agent.rules.Signal;
import io.mdpi.agent.weave.Coverage;
import io.mdpi.agent.weave.JdkPatcher;
import io.mdpi.agent.weave.Matches;
import io.mdpi.agent.weave.Patcher;
import io.mdpi.agent.weave.Weaver;
import io.mdpi.agent.wiring.CausalClock;
import io.mdpi.agent.wiring.HeldEntries;
import io.mdpi.agent.wiring.Host;
import io.mdpi.agent.wiring.Wiring;
import io.mdpi.text.InputException;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.TraceRecord;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One spell of recording: from start-up or an attach, to exit or a detach. */
final class Session {
    /** The agent property that {@code mdpi status PID} prints. */
    private static final String STATUS = "mdpi.status";

    static final Duration PATIENCE = Duration.ofSeconds(5);

    private final Instrumentation instrumentation;
    private final Beginning beginning;
    private final HostValues values;
    private final Ambient ambient;
    private final Console console;
    private final Properties published;
    private final Recorder recorder;
    private final Hooks hooks;
    private final Adapters adapters;
    private final Matches matches;
    private final Coverage coverage;
    private final Weaver weaver;
    private final List<Patcher> patchers = new ArrayList<>();
    private final List<JdkPatcher> jdkPatchers = new ArrayList<>();
    private final CallsUnderWay underWay;
    private final Rule suspensions;
    private final PassingBlindSpots blindSpots;
    private final HeldEntries held;
    private final Thread atExit;

    /** Each method rule so far, by its meaning. Hooks tell rules apart by identity, so one that stays must be the same. */
    private final Map<Object, List<Rule>> known = new HashMap<>();

    private volatile Options options;
    private volatile Config config;
    private boolean followsCoroutines;
    private boolean followsStages;
    private boolean holdsEntries;

    enum Beginning {
        WITH_THE_JVM,
        ATTACHED
    }

    Session(
            Options options,
            Config config,
            Recorder recorder,
            HostValues values,
            Instrumentation instrumentation,
            Switchboard switchboard,
            Console console,
            Beginning beginning)
            throws ReflectiveOperationException {
        this.options = options;
        this.beginning = beginning;
        this.config = withKnownRules(config);
        this.instrumentation = instrumentation;
        this.values = values;
        this.console = console;
        published = JdkAccess.agentProperties();
        this.recorder = recorder;
        JdkAccess access = new JdkAccess(instrumentation);
        ambient = new Ambient(config.fields());
        blindSpots = new PassingBlindSpots(recorder);
        held = new HeldEntries(blindSpots);
        Wiring.Parts parts = new Wiring.Parts(
                recorder,
                new CausalClock(recorder, console::warnOnce),
                values,
                access,
                new Host(access),
                ambient,
                held,
                console,
                beginning == Beginning.ATTACHED);
        Adapters wired = new Adapters(config, parts);
        adapters = wired;
        hooks = new Hooks(
                recorder,
                switchboard,
                access,
                values,
                console,
                ambient,
                rule -> rule.tap() == null ? List.of(rule.channel()) : wired.channelsOf(rule));
        suspensions = hooks.suspensions().rule();
        matches = new Matches(rules());
        coverage = new Coverage(this.config.rules(), adapters.channels(), recorder::changeSight, hooks, matches);
        weaver = new Weaver(instrumentation, Weaver.Code.RECORDING, hooks, matches, coverage);
        underWay = new CallsUnderWay(hooks, blindSpots);
        atExit = new Thread(null, () -> hooks.unrecorded(this::exit), "mdpi-exit", 0, false);
    }

    private Config withKnownRules(Config read) {
        Map<Object, Integer> repeats = new HashMap<>();
        List<Rule> rules = new ArrayList<>();
        for (Rule rule : read.rules()) {
            List<Rule> alike = known.computeIfAbsent(rule.meaning(), unused -> new ArrayList<>());
            int position = repeats.merge(rule.meaning(), 1, Integer::sum) - 1;
            if (position == alike.size()) {
                alike.add(rule);
            }
            rules.add(alike.get(position));
        }
        return new Config(List.copyOf(rules), read.derived(), read.switches());
    }

    private List<Rule> rules() {
        boolean recordsEnds = config.rules().stream().anyMatch(Rule::actsAtEnd);
        return Stream.of(config.rules(), adapters.rules(), recordsEnds ? List.of(suspensions) : List.<Rule>of())
                .flatMap(List::stream)
                .toList();
    }

    void begin() throws ReflectiveOperationException {
        if (!recorder.location().equals(options.location())) {
            console.say("a live JVM already records " + options.location() + ", so this one is its replica "
                    + recorder.location());
        }
        console.say(headline());
        // The JDK's executors are left alone unless a rule needs them.
        install(
                adapters.markers(),
                ambient.contexts().isNamed() ? new TaskContexts(ambient.contexts()).signals() : List.of());
        if (beginning == Beginning.ATTACHED) {
            underWay.expect();
            recorder.gap(0, TraceRecord.Gap.BEFORE_ATTACH);
        }
        Runtime.getRuntime().addShutdownHook(atExit);
        publishStatus();
        hooks.activate();
        if (beginning == Beginning.ATTACHED) {
            for (String cause : underWay.find(rules(), matches)) {
                console.warnOnce(cause);
                // For the moment before the blind spot was on record.
                recorder.gap(0, cause);
            }
        }
        recorder.onEachHeartbeat(() -> {
            hooks.recordFailures();
            underWay.check();
            publishStatus();
        });
        recorder.setHeartbeats(true);
    }

    /** Adds what the rules need and is not there yet. Patches stay until the session ends. */
    private void install(List<Marker> markers, List<Signal> given) throws ReflectiveOperationException {
        if (!holdsEntries && config.derived().stream().anyMatch(Derived::awaitsBodies)) {
            holdsEntries = true;
            hooks.beforeEachEntry(held::beforeEntry);
            Thread watcher = new Thread(null, () -> hooks.unrecorded(held::watch), "mdpi-bodies", 0, false);
            watcher.setDaemon(true);
            watcher.start();
        }
        List<Signal> signals = new ArrayList<>(given);
        if (!followsStages
                && config.rules().stream().anyMatch(rule -> rule.when().awaitsStage())) {
            followsStages = true;
            signals.addAll(hooks.stages().signals());
        }
        boolean coroutines = !followsCoroutines && !config.rules().isEmpty();
        followsCoroutines |= coroutines;
        Patcher patcher = new Patcher(instrumentation, hooks, markers, coroutines);
        JdkPatcher jdkPatcher = new JdkPatcher(instrumentation, hooks, signals);
        patchers.add(patcher);
        jdkPatchers.add(jdkPatcher);
        weaver.install(rules());
        patcher.install();
        jdkPatcher.install();
    }

    /** Takes the rules of another attach in place of these, and says what came of it. Faulty ones change nothing. */
    String change(String optionText) throws ReflectiveOperationException {
        List<String> fixed = options.changedBy(optionText, recorder.location());
        Path file = Options.parse(optionText).config();
        String unchanged = "already " + headline() + "; nothing has changed";
        Config next = file == null ? config : RulesFile.read(file, Adapters.catalog());
        if (file == null || next.meaning().equals(config.meaning())) {
            return unchanged + (fixed.isEmpty() ? "" : ". To change that, detach first");
        } else if (!fixed.isEmpty()) {
            throw new InputException(unchanged + ". To change " + String.join(" and ", fixed) + ", detach first");
        } else if (!ambient.contexts().isNamed()
                && next.fields().stream().anyMatch(path -> path.root() == FieldPath.Root.CONTEXT)) {
            throw new InputException(unchanged + ". To begin using the field context, detach first");
        }
        if (next.hashesAnything() && !values.hasKey()) {
            values.setKey(HashKey.readOrCreate(options.hashKey(), console));
        }
        RuleChange change = swap(withKnownRules(next));
        options = options.withConfig(file);
        publishStatus();
        console.say("now " + headline());
        return "now " + headline() + "\n" + change;
    }

    // Old rules are off before any class changes, and new ones on after the last, so that no call is taken by both.
    private RuleChange swap(Config next) throws ReflectiveOperationException {
        ambient.name(next.fields());
        List<Adapters.Plan> plans = adapters.plan(next);
        RuleChange change = RuleChange.between(
                config.rules(),
                adapters.derived(),
                next.rules(),
                plans.stream().flatMap(plan -> plan.rules().stream()).toList(),
                plans.stream()
                        .filter(plan -> plan.running() == null)
                        .flatMap(plan -> plan.rules().stream().map(Derived::name))
                        .toList());
        ChangeCoverage onRecord = new ChangeCoverage(recorder, blindSpots, change);
        // On a channel that is also a built-in one, a cause that is lifted might hide an adapter's.
        List<String> builtIn = adapters.channels();
        onRecord.begin(without(config.rules(), next.rules()).stream()
                .filter(rule -> !builtIn.contains(rule.channel()))
                .flatMap(rule -> hooks.blindSpotsOf(rule).stream())
                .collect(Collectors.toSet()));
        List<Rule> before = rules();
        config = next;
        List<Marker> markers = adapters.change(plans);
        List<Rule> after = rules();
        List<Rule> added = without(after, before);
        List<Rule> gone = without(before, after);
        hooks.turn(gone, false);
        hooks.turn(added, false);
        underWay.forget(gone);
        coverage.change(next.rules(), adapters.channels());
        install(markers, List.of());
        after.forEach(hooks::restateBlindSpots);
        underWay.expect();
        hooks.turn(added, true);
        underWay.find(added, matches).forEach(console::warnOnce);
        onRecord.end();
        // An adapter that begins again has new rules, and the old ones hold all that it had noted.
        Set<Rule> oldTaps = gone.stream()
                .filter(rule -> rule.tap() != null && !rule.equals(suspensions))
                .collect(Collectors.toSet());
        weaver.forget(oldTaps);
        hooks.forget(oldTaps);
        return change;
    }

    private static List<Rule> without(List<Rule> rules, List<Rule> others) {
        Set<Rule> unwanted = Set.copyOf(others);
        return rules.stream().filter(rule -> !unwanted.contains(rule)).toList();
    }

    /** Runs other work of the agent, which is not the service's to be recorded. */
    void unrecorded(Runnable work) {
        hooks.unrecorded(work);
    }

    void end() {
        held.stop();
        hooks.recordFailures();
        recorder.abandon(TraceRecord.Gap.AFTER_DETACH, PATIENCE);
        unhook();
    }

    /** Leaves the service as it was. */
    void unhook() {
        hooks.deactivate();
        weaver.uninstall();
        patchers.forEach(Patcher::uninstall);
        jdkPatchers.forEach(JdkPatcher::uninstall);
        held.stop();
        adapters.close();
        Runtime.getRuntime().removeShutdownHook(atExit);
        published.remove(STATUS);
    }

    private void exit() {
        held.stop();
        hooks.recordFailures();
        coverage.complaints().forEach(console::warnOnce);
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
            List<String> methods = matches.methodsOf(rule);
            status.add(rule.channel() + ": " + hooks.hitsOf(rule) + " hits, rule " + rule.method());
            (methods.isEmpty() ? List.of(matches.explainNone(rule)) : methods).forEach(line -> status.add("  " + line));
        }
        adapters.status(matches::methodsOf).forEach(status::add);
        console.warnings().forEach(warning -> status.add("warning: " + warning));
        published.setProperty(STATUS, status.toString());
    }
}
