package io.mdpi.bench.workload;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The use-after-close workload in memory, as the peers take it: one stream, already merged by time. */
public final class Events implements Recording {
    public static final int COUNT = 2_000_000;

    private final List<Event> all = new ArrayList<>();
    private final Map<String, Integer> counts = new HashMap<>();

    /** One entry. The channel is {@code open0}, {@code use0} or {@code close0}, and the index is that at its location. */
    public record Event(String channel, String key, int index) {}

    private Events() {}

    /** Keys are opened and used at the store, and closed at this location. */
    public static Workload workload(String closedAt) {
        return Workload.useAfterClose(1, closedAt);
    }

    public static List<Event> generate(String closedAt) {
        Events events = new Events();
        workload(closedAt).generate(COUNT, events);
        return events.all;
    }

    @Override
    public void send(String location, String channel, String... values) {
        all.add(new Event(channel.intern(), values[0], counts.merge(location, 1, Integer::sum) - 1));
    }

    @Override
    public void violation() {
        // A peer must find them by itself.
    }
}
