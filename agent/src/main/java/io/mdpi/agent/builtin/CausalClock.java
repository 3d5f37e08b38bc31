package io.mdpi.agent.builtin;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.mdpi.trace.Recorder;
import io.mdpi.trace.Traces;
import io.mdpi.trace.VectorClock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** What this JVM knows to have happened elsewhere. It learns from the messages that come in, and tells those that go out. */
public final class CausalClock {
    private static final int MAX_LOCATIONS = 256;

    private final Recorder recorder;
    private final Traces traces;
    /** The most recent news first. It is replaced whole, so a header can be kept for as long as it stays. */
    private final AtomicReference<List<ClockHeader.Count>> known = new AtomicReference<>(List.of());

    private final Map<String, Boolean> current = new ConcurrentHashMap<>();

    private final LongAdder ignored = new LongAdder();

    private volatile @Nullable Written written;

    /** A header without our own count, and what it was made from. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Written(
            String location, String traceId, List<ClockHeader.Count> counts, byte[] opening, byte[] rest) {}

    public CausalClock(Recorder recorder, Traces traces) {
        this.recorder = recorder;
        this.traces = traces;
    }

    String header() {
        return new String(headerBytes(), US_ASCII);
    }

    @SuppressWarnings("ReferenceEquality")
    byte[] headerBytes() {
        String location = recorder.location();
        String traceId = recorder.traceId();
        List<ClockHeader.Count> counts = requireNonNull(known.get());
        Written text = written;
        if (text == null
                || text.counts() != counts
                || !text.location().equals(location)
                || !text.traceId().equals(traceId)) {
            String opening = ClockHeader.opening(location, traceId);
            text = new Written(
                    location,
                    traceId,
                    counts,
                    opening.getBytes(US_ASCII),
                    ClockHeader.rest(opening, counts).getBytes(US_ASCII));
            written = text;
        }
        return ClockHeader.join(text.opening(), recorder.surelySent(), text.rest());
    }

    void receive(String header) {
        List<ClockHeader.Count> counts = ClockHeader.read(header);
        if (counts == null) {
            ignored.increment();
            return;
        }
        List<ClockHeader.Count> fresh = new ArrayList<>(counts);
        fresh.removeIf(count -> !isNews(count));
        SortedMap<String, Long> clock = new TreeMap<>();
        fresh.forEach(count -> clock.merge(count.location(), count.entries(), Math::max));
        // On record first: another thread that finds this known goes on to send without recording it again.
        if (!fresh.isEmpty() && recorder.learn(new VectorClock(clock))) {
            fresh.forEach(count -> known.updateAndGet(before -> with(before, count)));
        }
    }

    private static List<ClockHeader.Count> with(List<ClockHeader.Count> counts, ClockHeader.Count news) {
        ClockHeader.Count earlier = find(counts, news.location());
        if (earlier != null && earlier.entries() >= news.entries()) {
            return counts;
        }
        List<ClockHeader.Count> all = new ArrayList<>(counts);
        all.remove(earlier);
        all.add(0, news);
        return all;
    }

    private static ClockHeader.@Nullable Count find(List<ClockHeader.Count> counts, String location) {
        for (ClockHeader.Count count : counts) {
            if (count.location().equals(location)) {
                return count;
            }
        }
        return null;
    }

    private boolean isNews(ClockHeader.Count count) {
        ClockHeader.Count earlier = find(requireNonNull(known.get()), count.location());
        if (count.entries() == 0 || count.location().equals(recorder.location())) {
            return false;
        }
        if (earlier != null ? !earlier.traceId().equals(count.traceId()) : !isOfCurrentTrace(count)) {
            ignored.increment();
            return false;
        }
        return earlier == null || earlier.entries() < count.entries();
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
