package io.mdpi.bench.subject;

import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.TraceFiles;
import io.mdpi.contract.Contract;
import io.mdpi.contract.ContractParser;
import io.mdpi.exercise.Census;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Policy;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.code.Code;
import io.mdpi.syntax.Source;
import io.mdpi.trace.Traces;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Our engine on recorded traces, from opening the queues to the last verdict with its witness, and with the counts of steps. */
public final class OurEngine implements Observer {
    /** In place of the lagging location, for a replay. */
    public static final String NO_LAG = "-";

    /** System properties, for the options of the command. */
    public static final String THREADS = "threads";

    public static final String PREFILTER = "prefilter";

    private static final int MAX_WAITING = 10_000_000;

    private final Census census = new Census(Policy.OPEN);
    private final List<String> violations = new ArrayList<>();

    private OurEngine() {}

    /** Takes the contract file, the strategy, the lagging location, and then pairs of traces and rounds. */
    public static void main(String[] arguments) throws Exception {
        List<Contract> contracts = ContractParser.parse(Source.read(Path.of(arguments[0])));
        Strategy strategy = Strategy.valueOf(arguments[1]);
        for (int i = 3; i < arguments.length; i += 2) {
            Traces traces = new Traces(Path.of(arguments[i]));
            Rounds.time(
                    Integer.parseInt(arguments[i + 1]),
                    () -> new OurEngine().run(contracts, strategy, traces, arguments[2]));
        }
    }

    private List<String> run(List<Contract> contracts, Strategy strategy, Traces traces, String lagging) {
        LaggingStore store = new LaggingStore(TraceStore.of(traces), lagging);
        Settings settings = new Settings(new Order(null), false, MAX_WAITING, History.Memory.DEFAULT)
                .withSpeed(new Settings.Speed(
                        Integer.getInteger(THREADS, 1),
                        Boolean.getBoolean(PREFILTER) ? Settings.Speed.LARGE : Settings.Speed.NEVER));
        try (Engine engine = new Engine(settings, store, Mailbox.inMemory(), location -> true, this)) {
            contracts.forEach(census::add);
            engine.deploy(compile(contracts, strategy));

            if (lagging.equals(NO_LAG)) {
                engine.replay(() -> {});
            } else {
                pollUntilIdle(engine);
                store.catchUp();
                pollUntilIdle(engine);
                engine.finish(() -> true);
            }
            System.out.println("messages " + engine.summary().messages());
            System.out.println("bytes " + engine.summary().bytes());
        }
        return violations;
    }

    static List<Code> compile(List<Contract> contracts, Strategy strategy) {
        return contracts.stream()
                .map(contract -> new Code(
                        contract.name(),
                        Translator.translate(contract, strategy, Align.EXACT, Translator.DEFAULT_HUB),
                        contract))
                .toList();
    }

    private static void pollUntilIdle(Engine engine) {
        for (boolean busy = true; busy; ) {
            busy = engine.poll();
        }
    }

    @Override
    public void verdict(Verdict verdict) {
        Results.expect("kind of verdict", Verdict.Kind.VIOLATION, verdict.kind());
        Results.expect(
                "end of the witness",
                verdict.index(),
                verdict.witness().get(verdict.witness().size() - 1).index());
        violations.add(TraceFiles.name(verdict.location(), verdict.index()));
    }

    @Override
    public EntryListener listenerAt(String location) {
        return census.listenerAt(location);
    }

    @Override
    public void loss(String what) {
        throw new IllegalStateException(what);
    }
}
