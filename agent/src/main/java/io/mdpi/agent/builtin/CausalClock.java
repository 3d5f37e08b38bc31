package io.mdpi.agent.builtin;

import io.mdpi.trace.Recorder;
import io.mdpi.trace.Traces;
import io.mdpi.trace.VectorClock;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** What this JVM knows to have happened elsewhere. It learns from the messages that come in, and tells those that go out. */
public final class CausalClock {
    private static final int MAX_LOCATIONS = 256;

    private final Recorder recorder;
    private final Traces traces;
    private final Map<String, Known> known = new ConcurrentHashMap<>();
    private final Map<String, Boolean> current = new ConcurrentHashMap<>();
    private final AtomicLong news = new AtomicLong();
    private final LongAdder ignored = new LongAdder();

    private record Known(ClockHeader.Count count, long learnt) {}

    public CausalClock(Recorder recorder, Traces traces) {
        this.recorder = recorder;
        this.traces = traces;
    }

    String header() {
        ClockHeader.Count own = new ClockHeader.Count(recorder.location(), recorder.traceId(), recorder.surelySent());
        return ClockHeader.write(Stream.concat(
                Stream.of(own),
                known.values().stream()
                        .sorted(Comparator.comparingLong(Known::learnt).reversed())
                        .map(Known::count)));
    }

    void receive(String header) {
        List<ClockHeader.Count> counts = ClockHeader.read(header);
        if (counts == null) {
            ignored.increment();
            return;
        }
        List<ClockHeader.Count> fresh = counts.stream().filter(this::isNews).toList();
        SortedMap<String, Long> clock = new TreeMap<>();
        fresh.forEach(count -> clock.merge(count.location(), count.entries(), Math::max));
        // On record first: another thread that finds this known goes on to send without recording it again.
        if (!fresh.isEmpty() && recorder.learn(new VectorClock(clock))) {
            fresh.forEach(count -> known.merge(
                    count.location(),
                    new Known(count, news.incrementAndGet()),
                    (old, now) -> old.count().entries() < now.count().entries() ? now : old));
        }
    }

    private boolean isNews(ClockHeader.Count count) {
        Known earlier = known.get(count.location());
        if (count.entries() == 0 || count.location().equals(recorder.location())) {
            return false;
        }
        if (earlier != null ? !earlier.count().traceId().equals(count.traceId()) : !isOfCurrentTrace(count)) {
            ignored.increment();
            return false;
        }
        return earlier == null || earlier.count().entries() < count.entries();
    }

    // A message can wait in a topic while its sender's trace is deleted and begun anew. Its count would then order
    // entries that came after it. This reads a file, but only once for each trace.
    private boolean isOfCurrentTrace(ClockHeader.Count count) {
        String key = count.location() + ":" + count.traceId();
        Boolean checked = current.get(key);
        if (checked == null && current.size() < MAX_LOCATIONS) {
            checked = Objects.requireNonNullElse(traces.idOf(count.location()), count.traceId())
                    .equals(count.traceId());
            current.put(key, checked);
        }
        return Boolean.TRUE.equals(checked);
    }

    long ignored() {
        return ignored.sum();
    }
}
