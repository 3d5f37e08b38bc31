package io.mdpi.runtime.prefilter;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.ShapeCache;
import io.mdpi.runtime.split.KeyTags;
import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.VectorClock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads one trace for the prefilter, a batch at a time, into rows of longs. An entry has a row for each contract that it matters to. */
final class TraceScan implements Consumer<EntryRun>, AutoCloseable {
    // The columns.
    private static final int KEY = 0;
    private static final int MASK = 1;
    private static final int TIME = 2;
    private static final int SPOT = 3;
    private static final int CLOCK_AND_CONTRACT = 4;
    private static final int WIDTH = 5;

    private final String location;
    private final TraceCursor cursor;
    private final Eras eras;
    private final KeyStates[] contracts;
    private final Map<String, TraceScan> all;
    private final ShapeCache<Probes> probes = new ShapeCache<>(this::probesFor);
    private final KeyTags tags;
    private final List<VectorClock> clocks = new ArrayList<>();
    private long[] rows = new long[WIDTH];
    private int size;
    private int next;
    private long nextIndex;
    private long era;
    private long timeSource;
    private @Nullable Timebase timebase;

    /** Takes what was loaded into the cache, or the compiler would leave the loads out. */
    @SuppressWarnings("UnusedVariable")
    private long touched;

    /** It counts no entry that is still to be merged. */
    private VectorClock harmless = VectorClock.EMPTY;

    @SuppressWarnings("ArrayRecordComponent")
    private record Probes(Probe[] all, boolean haveOneKey) {}

    TraceScan(
            String location,
            TraceCursor cursor,
            Eras eras,
            List<KeyStates> contracts,
            Map<String, TraceScan> all,
            KeyTags tags) {
        this.tags = tags;
        this.location = location;
        this.cursor = cursor;
        this.eras = eras;
        this.contracts = contracts.toArray(KeyStates[]::new);
        this.all = all;
    }

    /** False if the trace cannot be read in this way. */
    boolean begin() {
        return cursor.keepOnly(this);
    }

    private Probes probesFor(Shape shape) {
        List<String> locations = List.copyOf(all.keySet());
        List<Probe> keyed = IntStream.range(0, contracts.length)
                .filter(number ->
                        requireNonNull(contracts[number].share().key()).fieldsIn(shape).length > 0)
                .mapToObj(number -> new Probe(contracts[number], number, location, shape, locations))
                .toList();
        return new Probes(
                keyed.stream().filter(Probe::isOfUse).toArray(Probe[]::new),
                keyed.stream().allMatch(probe -> probe.hasKeyOf(keyed.get(0))));
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public void accept(EntryRun run) {
        long firstIndex = run.firstIndex();
        nextIndex = firstIndex + run.size();
        long firstSpot = eraOf(run.decode(0)) + firstIndex;
        List<Shape> shapes = run.shapes();
        Probes[] byShape = new Probes[shapes.size()];
        Arrays.setAll(byShape, shape -> probes.get(shapes.get(shape)));
        int first = size;
        VectorClock clock = null;
        long clockNumber = 0;
        for (int entry = 0; entry < run.size(); entry++) {
            Probes ofShape = byShape[run.shapeOf(entry)];
            if (run.clock(entry) != clock) {
                clock = run.clock(entry);
                clockNumber = clocks.size();
                clocks.add(clock);
            }
            for (Probe probe : ofShape.all()) {
                long quick = probe.quickHash(run, entry);
                long key = quick != 0 ? quick : probe.hash(run.decode(entry));
                if (ofShape.haveOneKey()) {
                    tags.put(firstIndex + entry, key);
                }
                rows = size == rows.length ? Arrays.copyOf(rows, 2 * size) : rows;
                rows[size + KEY] = key;
                rows[size + MASK] =
                        quick == 0 && probe.hasUnusualKey(run.decode(entry)) ? Probe.SUSPECT : probe.maskOf(run, entry);
                rows[size + TIME] = run.time(entry);
                rows[size + SPOT] = firstSpot + entry;
                rows[size + CLOCK_AND_CONTRACT] = clockNumber << Integer.SIZE | probe.contract();
                // The processor could not foresee a branch on this, so the row of another lane is just written over.
                size += probe.isOwn(key) ? WIDTH : 0;
            }
        }
        long sum = 0;
        for (int row = first; row < size; row += WIDTH) {
            sum += contracts[(int) rows[row + CLOCK_AND_CONTRACT]].touch(rows[row + KEY]);
        }
        touched = sum;
    }

    @SuppressWarnings("ReferenceEquality")
    private long eraOf(Entry entry) {
        if (entry.timebase() != timebase || entry.timeSource() != timeSource) {
            timebase = entry.timebase();
            timeSource = entry.timeSource();
            era = eras.begin(location, entry);
        }
        return era;
    }

    /** Whether it has a row at hand. If not, the trace is at its end, or the clocks are no longer steady. */
    boolean load() {
        if (next == size) {
            next = 0;
            size = 0;
            clocks.clear();
            for (TraceRecord record = cursor.next(); record != null; record = size > 0 ? null : cursor.next()) {
                note(record);
            }
        }
        return next < size && eras.isSteady();
    }

    private void note(TraceRecord record) {
        if (record instanceof TraceRecord.Coverage coverage) {
            coverage.sight().blind().forEach(this::noteBlind);
        } else if (record instanceof TraceRecord.Gap gap && gap.isRecreation()) {
            Stream.of(contracts).forEach(KeyStates::giveUp);
        } else if (record instanceof TraceRecord.Gap gap && gap.blindChannel() != null) {
            noteBlind(gap.blindChannel(), gap.whyBlind());
        }
    }

    // Such an entry happened earlier than where it stands.
    private void noteBlind(String channel, String why) {
        for (KeyStates states : why.startsWith(Sight.LATE) ? contracts : new KeyStates[0]) {
            if (states.share().code().selectorsOfAnyChannel().stream()
                    .anyMatch(selector -> selector.channel().isEmpty() || Sight.covers(channel, selector.channel()))) {
                states.giveUp();
            }
        }
    }

    long nextTime() {
        return rows[next + TIME];
    }

    /** Hands on the rows at hand up to this time, and returns how many they were. */
    @SuppressWarnings("ReferenceEquality")
    int deliverUpTo(long time) {
        int first = next;
        for (; next < size && rows[next + TIME] <= time; next += WIDTH) {
            long both = rows[next + CLOCK_AND_CONTRACT];
            VectorClock clock = clocks.get((int) (both >>> Integer.SIZE));
            long mask = clock == harmless || isMergedUpTo(clock) ? rows[next + MASK] : Probe.SUSPECT;
            contracts[(int) both].take(rows[next + KEY], mask, rows[next + TIME], rows[next + SPOT], clock);
        }
        return (next - first) / WIDTH;
    }

    // Where clocks differ, an entry can be after one with a later time.
    private boolean isMergedUpTo(VectorClock clock) {
        for (Map.Entry<String, Long> count : clock.counts().entrySet()) {
            TraceScan other = count.getKey().equals(location) ? null : all.get(count.getKey());
            if (other != null
                    && other.next < other.size
                    && Eras.indexOf(other.rows[other.next + SPOT]) < count.getValue()) {
                return false;
            }
        }
        harmless = clock;
        return true;
    }

    Prefilter.Extent extent() {
        return new Prefilter.Extent(cursor.trace(), nextIndex, tags);
    }

    @Override
    public void close() {
        cursor.close();
    }
}
