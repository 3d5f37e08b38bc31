package io.mdpi.check;

import io.mdpi.contract.Contract;
import io.mdpi.contract.ContractParser;
import io.mdpi.explain.NameCheck;
import io.mdpi.explain.SkewCheck;
import io.mdpi.explain.Stories;
import io.mdpi.history.Order;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.code.Code;
import io.mdpi.syntax.Source;
import io.mdpi.text.Durations;
import io.mdpi.text.InputException;
import io.mdpi.trace.Times;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Traces;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Checks contracts against the traces in a folder, with the verdicts of {@code mdpi replay}. It is immutable, and may be
 * used while the services run. Bad contracts and unreadable traces raise {@link InputException}.
 */
public final class Checker {
    private static final long HEARTBEAT_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(3);

    private final List<Contract> contracts;
    private final Order order;

    private Checker(List<Contract> contracts, Order order) {
        this.contracts = contracts;
        this.order = order;
    }

    public static Checker read(Path contractFile) {
        return new Checker(ContractParser.parse(Source.read(contractFile)), new Order(null));
    }

    public static Checker parse(String contracts) {
        return new Checker(ContractParser.parse(new Source("contracts", contracts)), new Order(null));
    }

    /** As {@code --skew}: the most that two locations' clocks may differ. */
    public Checker withSkew(Duration skew) {
        return new Checker(contracts, new Order(Durations.parse(skew.toNanos() + "ns")));
    }

    public Result check(Path traces) {
        return check(traces, Mark.BEGINNING);
    }

    /** Gives only the matches whose entries all came after the mark. An earlier entry still counts against a {@code not}. */
    public Result check(Path folder, Mark since) {
        Traces traces = new Traces(folder);
        if (traces.locations().isEmpty()) {
            throw new InputException(folder + " holds no traces; is the agent's dir option this folder?");
        }
        contracts.forEach(contract -> contract.requireTimesIn(traces));
        long now = Times.now() + Objects.requireNonNullElse(order.skew(), 0L);
        long giveUpAt = System.nanoTime() + HEARTBEAT_PATIENCE_NANOS;
        traces.locations().stream()
                .filter(traces::isBeingWritten)
                .forEach(location -> awaitTime(traces, location, now, giveUpAt));
        Collector found = new Collector();
        TraceStore store = TraceStore.of(traces, since.firstIndexesIn(traces));
        Settings settings = Settings.of(order).withSpeed(new Settings.Speed(1, Settings.Speed.LARGE));
        try (Engine engine = new Engine(settings, store, Mailbox.inMemory(), location -> true, found)) {
            engine.deploy(contracts.stream()
                    .map(contract -> new Code(
                            contract.name(),
                            Translator.translate(contract, Strategy.MIGRATING, Align.EXACT, Translator.DEFAULT_HUB),
                            contract))
                    .toList());
            engine.replay(() -> {});
            SkewCheck skew = SkewCheck.of(order, traces);
            List<String> warnings =
                    new ArrayList<>(new NameCheck(traces.locations(), engine.shapes()).warnings(contracts, List.of()));
            warnings.addAll(skew.warnings(skew.shortSpans(contracts), traces.locations()));
            return new Result(
                    List.copyOf(found.violations),
                    List.copyOf(found.inconclusive),
                    List.copyOf(found.losses),
                    List.copyOf(warnings));
        }
    }

    // An absence is decided only once the trace has passed its end, which for a running service takes a heartbeat.
    private static void awaitTime(Traces traces, String location, long time, long giveUpAt) {
        try (TraceCursor cursor = traces.read(location)) {
            cursor.seek(Math.max(0, cursor.sentCount() - 1));
            for (TraceRecord next = cursor.poll();
                    (next == null || next.time() <= time) && System.nanoTime() < giveUpAt;
                    next = cursor.poll()) {
                if (next == null) {
                    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
                }
            }
        }
    }

    private final class Collector implements Observer {

        private final List<Match> violations = new ArrayList<>();
        private final List<Match> inconclusive = new ArrayList<>();
        private final List<String> losses = new ArrayList<>();
        private final Stories stories = new Stories();

        Collector() {
            contracts.forEach(stories::learn);
        }

        @Override
        public void verdict(Verdict verdict) {

            (verdict.kind() == Verdict.Kind.VIOLATION ? violations : inconclusive)
                    .add(new Match(
                            verdict.contract(),
                            verdict.location(),
                            verdict.index(),
                            verdict.bindings(),
                            Stories.tell(verdict, stories.absencesOf(verdict))));
        }

        @Override
        public void loss(String what) {
            losses.add(what);
        }
    }
}
