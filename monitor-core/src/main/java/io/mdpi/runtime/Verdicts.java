package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Stamp;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.MonitorCodec;
import io.mdpi.runtime.state.RunningProgram;
import io.mdpi.runtime.state.Witness;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.VectorClock;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Reports each distinct contract, last entry and bindings once. */
final class Verdicts {
    /** Two ways to one verdict end close together, so only this many are remembered. */
    private static final int REMEMBERED = 200_000;

    private final Observer observer;
    private final Map<Key, Verdict.Kind> reported = new LinkedHashMap<>();

    // Another way to the same entry may still prove a violation, which then takes the inconclusive verdict's place.
    private final Map<Key, Held> held = new LinkedHashMap<>();

    private record Key(
            String program, boolean ok, String location, long trace, long index, Map<String, String> bindings) {
        /** As an older checkpoint has it. */
        Key withoutTrace() {
            return new Key(program, ok, location, VectorClock.UNKNOWN_TRACE, index, bindings);
        }
    }

    private record Held(Verdict verdict, Monitor monitor, long since) {}

    Verdicts(Observer observer) {
        this.observer = observer;
    }

    void report(Monitor monitor, Verdict.Kind claimed, Map<String, String> bindings) {
        Witness witness = monitor.witness();
        Stamp last =
                witness != null ? witness.last() : Stamp.position(monitor.host().place(), -1);
        Key key = new Key(
                monitor.program().code().id(),
                claimed == Verdict.Kind.OK,
                last.location(),
                last.trace(),
                last.index(),
                bindings);
        Verdict.Kind kind = monitor.doubt() == null ? claimed : Verdict.Kind.INCONCLUSIVE;
        Verdict.Kind earlier = reported.getOrDefault(key, reported.get(key.withoutTrace()));
        if (earlier != null && (earlier != Verdict.Kind.INCONCLUSIVE || kind == earlier)) {
            return;
        }
        Verdict verdict = new Verdict(
                kind,
                monitor.program().code().name(),
                monitor.program().code().description(),
                last.location(),
                last.index(),
                last.time(),
                bindings,
                witness == null ? List.of() : witness.stamps(),
                witness == null ? 0 : witness.omitted(),
                monitor.doubt(),
                monitor.causeOfDoubt(),
                monitor.journey().to(monitor.host().place()));
        if (kind != Verdict.Kind.INCONCLUSIVE) {
            held.remove(key);
            publish(key, verdict);
        } else if (held.putIfAbsent(key, new Held(verdict, monitor, System.nanoTime())) == null
                && held.size() > REMEMBERED) {
            publishOldest();
        }
    }

    /** Publishes the inconclusive verdicts that have been held this long. */
    void release(long nanos) {
        long now = System.nanoTime();
        while (!held.isEmpty() && now - held.values().iterator().next().since() >= nanos) {
            publishOldest();
        }
    }

    private void publishOldest() {
        Key key = held.keySet().iterator().next();
        publish(key, requireNonNull(held.remove(key)).verdict());
    }

    private void publish(Key key, Verdict verdict) {
        reported.put(key, verdict.kind());
        if (reported.size() > REMEMBERED) {
            reported.remove(reported.keySet().iterator().next());
        }
        observer.verdict(verdict);
    }

    /** Its verdicts cannot come again. */
    void forget(RunningProgram program) {
        reported.keySet().removeIf(key -> key.program().equals(program.code().id()));
    }

    /** A held verdict is saved as its monitor, which will report it again. */
    void save(BytesOut out) {
        out.varint(reported.size());
        reported.forEach((key, kind) -> out.text(key.program())
                .u8(key.ok() ? 1 : 0)
                .text(key.location())
                .signed(key.trace())
                .signed(key.index())
                .pairs(key.bindings())
                .u8(kind == Verdict.Kind.INCONCLUSIVE ? 0 : 1));
        out.varint(held.size());
        for (Held one : held.values()) {
            BytesOut monitor = new BytesOut();
            MonitorCodec.write(monitor, one.monitor());
            out.text(one.monitor().host().place()).block(monitor);
        }
    }

    void restore(BytesIn in, int version, BiFunction<String, BytesIn, @Nullable Monitor> monitorAt) {
        for (int left = in.count(); left > 0; left--) {
            Key key = new Key(
                    in.text(),
                    in.u8() != 0,
                    in.text(),
                    version < 3 ? VectorClock.UNKNOWN_TRACE : in.signed(),
                    in.signed(),
                    in.pairs());
            reported.put(key, in.u8() == 0 ? Verdict.Kind.INCONCLUSIVE : Verdict.Kind.VIOLATION);
        }
        for (int left = in.count(); left > 0; left--) {
            Monitor monitor = monitorAt.apply(in.text(), in.nested());
            if (monitor != null) {
                monitor.run();
            }
        }
    }
}
