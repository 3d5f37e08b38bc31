package io.mdpi.simulation;

import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** One location: a service with its agent, and its trace as far as that is retained. */
final class Service {
    private static final long MS = 1_000_000;
    private static final long EPOCH = 1_000_000 * MS;

    final String location;
    private final List<TraceRecord> records = new ArrayList<>();
    private final long source;
    private final SortedMap<String, Long> known = new TreeMap<>();
    private Timebase timebase;
    private Sight sight = Sight.ALL;
    private long entries;
    private boolean recording;

    /** The records before this position have expired. */
    private int retainedFrom;

    /** {@code offset} is how many milliseconds its clock is fast. */
    Service(String location, long source, long offset) {
        this.location = location;
        this.source = source;
        timebase = new Timebase(EPOCH + offset * MS, 0, 0, 0, 0);
        start(0);
    }

    private long time(long millis) {
        return timebase.origin() + millis * MS;
    }

    private void start(long millis) {
        recording = true;
        sight = Sight.ALL;
        records.add(new TraceRecord.Start(time(millis), source));
        records.add(new TraceRecord.Timing(time(millis), timebase));
    }

    void restart(long millis) {
        if (recording) {
            records.add(new TraceRecord.Stop(time(millis)));
        }
        start(millis);
    }

    void restartUnrecorded(long millis) {
        restart(millis);
        records.add(new TraceRecord.Gap(time(millis), 0, "the service ran without being recorded"));
        recording = false;
    }

    void heartbeat(long millis) {
        if (recording) {
            records.add(new TraceRecord.Heartbeat(time(millis)));
        }
    }

    void goBlind(long millis, String channel) {
        if (recording) {
            sight = sight.withBlind(channel, "a test");
            records.add(new TraceRecord.Gap(time(millis), 0, TraceRecord.Gap.blindSpot(channel, "a test")));
            records.add(new TraceRecord.Coverage(time(millis), sight));
        }
    }

    void setClock(long millis, long by) {
        if (recording) {
            long jump = Math.max(0, by * MS - timebase.lead());
            timebase = new Timebase(
                    timebase.origin() + jump,
                    timebase.lead() + jump - by * MS,
                    timebase.moved() + by * MS,
                    timebase.jumps() + jump,
                    0);
            records.add(new TraceRecord.Timing(time(millis), timebase));
            records.add(new TraceRecord.Gap(
                    time(millis),
                    0,
                    "the clock was set by a test; what depends on that is inconclusive or goes unmatched"));
        }
    }

    /** It gets a message with the other's causal clock. */
    void hear(Service other) {
        other.known.forEach((name, count) -> known.merge(name, count, Math::max));
        known.merge(other.location, other.entries, Math::max);
        known.remove(location);
    }

    /** {@code fault} is what befalls this send, or null. */
    Event send(long millis, String channel, String id, Fault fault) {
        if (recording && fault == Fault.GAP) {
            records.add(new TraceRecord.Gap(time(millis), 1, "a test"));
        } else if (recording && !(fault == Fault.BLIND_CHANNEL && sight.blind().containsKey(channel))) {
            Value value = fault == Fault.UNREADABLE_FIELD ? Value.UNREADABLE : Value.text(id);
            records.add(new Entry(
                    location,
                    entries,
                    time(millis),
                    source,
                    new Shape(channel, List.of("id"), ""),
                    List.of(value),
                    new VectorClock(new TreeMap<>(known)),
                    timebase));
            return new Event(location, millis, channel, id, entries++);
        }
        return new Event(location, millis, channel, id, -1);
    }

    /** Deletes all but the last few records. */
    void expire(int kept) {
        retainedFrom = Math.max(retainedFrom, records.size() - 1 - kept);
    }

    TraceCursor open() {
        return new Reader();
    }

    private final class Reader implements TraceCursor {
        private final Deque<TraceRecord> restated = new ArrayDeque<>();
        private int position;

        @Override
        public TraceRecord poll() {
            if (position < retainedFrom) {
                long missed = records.subList(position, retainedFrom).stream()
                        .filter(Entry.class::isInstance)
                        .count();
                position = retainedFrom;
                restated.clear();
                restated.add(new TraceRecord.Gap(records.get(position).time(), missed, "expired or deleted"));
                restate();
            }
            return !restated.isEmpty() ? restated.remove() : position < records.size() ? records.get(position++) : null;
        }

        private void restate() {
            long time = records.get(position).time();
            Timebase lastTimebase = Timebase.NONE;
            Sight lastSight = Sight.ALL;
            for (TraceRecord record : records.subList(0, position)) {
                lastTimebase = record instanceof TraceRecord.Timing timing ? timing.timebase() : lastTimebase;
                lastSight = record instanceof TraceRecord.Coverage coverage
                        ? coverage.sight()
                        : record instanceof TraceRecord.Start ? Sight.ALL : lastSight;
            }
            restated.add(new TraceRecord.Timing(time, lastTimebase));
            restated.add(new TraceRecord.Coverage(time, lastSight));
        }

        @Override
        public TraceRecord next() {
            return poll();
        }

        @Override
        public void seek(long index) {
            restated.clear();
            position = 0;
            while (position < records.size()
                    && !(records.get(position) instanceof Entry entry && entry.index() >= index)) {
                position++;
            }
        }

        @Override
        public long sentCount() {
            return entries;
        }

        @Override
        public void close() {}
    }
}
