package io.mdpi.bench.workload;

import java.util.ArrayList;
import java.util.List;

/** The use-after-close workload in memory, as the peers take it. */
public final class Events implements Recording {
    public static final int COUNT = 2_000_000;
    public static final Workload WORKLOAD = Workload.useAfterClose(1, "store");

    private final List<Event> all = new ArrayList<>();

    /** One entry. The channel is {@code open0}, {@code use0} or {@code close0}. */
    public record Event(String channel, String key, int index) {}

    private Events() {}

    public static List<Event> generate() {
        Events events = new Events();
        WORKLOAD.generate(COUNT, events);
        return events.all;
    }

    @Override
    public void send(String location, String channel, String... values) {
        all.add(new Event(channel.intern(), values[0], all.size()));
    }

    @Override
    public void violation() {
        // A peer must find them by itself.
    }
}
