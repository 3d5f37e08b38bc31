package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Archive;
import io.mdpi.history.History;
import io.mdpi.history.Selector;
import io.mdpi.history.ShapeCache;
import io.mdpi.history.Stamp;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceRecord;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One trace as a site sees it, its own or a remote one, with the monitors that wait on it. */
final class Feed implements TraceSink, AutoCloseable {
    private static final int REMEMBERED_MATCHES = 1 << 14;
    private static final long UNKNOWN_SOURCE = -1;

    private final Engine engine;
    private final String location;
    private final History history;
    private final Consumer<Shape> onShape;
    private final long firstToMatch;

    private final Aligner aligner;
    private final AbsenceChecks absences = new AbsenceChecks(this);
    private final Gaps gaps = new Gaps();
    private final Sights sights;
    private final Timers<Waiting> expiring = new Timers<>();
    private final Map<QueryOp, Map<String, ParkedQueries>> queries = new HashMap<>();
    private final Map<String, List<Registration>> listeners = new HashMap<>();
    private final ShapeCache<Routes> routes = new ShapeCache<>(this::routesOf);
    private final Set<Object> lateMatches = new LinkedHashSet<>();
    private @Nullable Entry last;
    private @Nullable Stamp lastStamp;
    private Routes lastRoutes = new Routes(List.of());
    private long nextIndex;

    /** Entries below this index may have expired before this feed could read them. */
    private long expiredBefore;

    private long time;

    /** Some moment on the clock that the trace has now. */
    private Stamp clock;

    private boolean ended;
    private boolean complete;

    /** When a listener hears an entry, among the others. */
    enum Turn {
        FIRST,
        LAST
    }

    private record Registration(Selector selector, Turn turn, Buckets<?> waiting, Listener listener) {}

    /** {@code onShape} hears of each shape before any monitor meets an entry of it, and perhaps again later. */
    Feed(Engine engine, String location, Archive archive, Consumer<Shape> onShape) {
        this.onShape = onShape;

        this.engine = engine;
        this.location = location;
        sights = new Sights(location);
        clock = Stamp.moment(location, 0, 0, UNKNOWN_SOURCE, Timebase.NONE);
        firstToMatch = engine.store().firstToMatch(location);
        history = new History(archive, engine.settings().memory(), this::reportExpiry);
        aligner = new Aligner(this, engine.order());
    }

    @Override
    public void entry(Entry entry) {
        // A node that restarts sends its entries again.
        if (entry.index() < nextIndex) {
            return;
        }
        lastRoutes = routes.get(entry.shape());
        moveTo(entry.time(), entry.timeSource(), entry.timebase());
        history.add(entry);
        last = entry;
        lastStamp = null;
        nextIndex = entry.index() + 1;
        if (entry.hasUnreadable()) {
            gaps.unreadable(entry, latest());
        }
        lastRoutes.deliver(entry);
        if (aligner.isWaiting()) {
            aligner.release(latest());
        }
        absences.advance();
    }

    @Override
    public void expect(List<TraceRecord> coming) {
        Prefetch prefetch = engine.prefetch();
        for (int i = 0; i < coming.size(); i++) {
            if (coming.get(i) instanceof Entry entry) {
                Routes known = routes.peek(entry.shape());
                if (known != null) {
                    known.expect(entry, prefetch);
                }
            }
        }
        prefetch.run();
    }

    @Override
    public void progress(long newTime, long timeSource, Timebase timebase) {
        if (newTime >= time) {
            moveTo(newTime, timeSource, timebase);
            aligner.release(null);
            absences.advance();
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private void moveTo(long newTime, long timeSource, Timebase timebase) {
        Stamp before = sights.isUnsettled() ? now() : null;
        time = newTime;
        if (timeSource != clock.timeSource() || timebase != clock.timebase()) {
            clock = Stamp.moment(location, 0, 0, timeSource, timebase);
        }
        if (before != null) {
            sights.advance(before, now());
        }
        if (gaps.isOpen()) {
            gaps.close(now());
        }
        for (Waiting due = expiring.takeBefore(time); due != null; due = expiring.takeBefore(time)) {
            // It is later than it was if the clock has been set meanwhile.
            long deadline = due.deadline();
            if (deadline < time) {
                due.leave();
            } else {
                expiring.add(deadline, due);
            }
        }
    }

    @Override
    public void gap(long indexAtGap, long skippedIndexes, String cause) {
        if (indexAtGap >= nextIndex) {
            gaps.open(now(), indexAtGap, skippedIndexes, cause);
            if (new TraceRecord.Gap(time, skippedIndexes, cause).skippedIndexes() > 0) {
                expiredBefore = Math.max(expiredBefore, indexAtGap + skippedIndexes);
            }
        }
    }

    @Override
    public void start() {
        sights.startRun();
    }

    @Override
    public void sight(Sight sight) {
        sights.change(sight, now());
    }

    @Override
    public void blind(String channel, String why) {
        sight(sights.current().withBlind(channel, why));
    }

    @Override
    public void end(boolean whole) {
        ended = true;
        complete = whole;
        absences.advance();
    }

    /**
     * A monitor is to read from this index on. The tailer reports what expires under a running node, but a restored one or
     * a hub reads the trace anew, and then a hole is a loss only if a monitor needs it.
     */
    void noteReadingFrom(long index) {
        if (index < expiredBefore && expiredBefore > 0) {
            reportExpiry();
        }
    }

    /** As {@link #noteReadingFrom}, for the monitors that wait for what comes next. */
    void noteWaitingMonitors() {
        if (!queries.isEmpty()) {
            noteReadingFrom(nextIndex);
        }
    }

    private void reportExpiry() {
        engine.lose("entries of " + location + " expired before a late monitor could read them");
    }

    /** {@code waiting} is where the listener looks each entry up. */
    void listen(Selector selector, Turn turn, Buckets<?> waiting, Listener listener) {
        listeners
                .computeIfAbsent(selector.channel(), unused -> new ArrayList<>())
                .add(new Registration(selector, turn, waiting, listener));
        routes.forget(selector.channel());
    }

    private Routes routesOf(Shape shape) {
        onShape.accept(shape);
        return new Routes(listeners.getOrDefault(shape.channel(), List.of()).stream()
                .sorted(Comparator.comparing(Registration::turn))
                .flatMap(wanted -> Stream.ofNullable(wanted.selector().viewOf(shape))
                        .map(view -> new Routes.Route(wanted.waiting(), wanted.listener(), view)))
                .toList());
    }

    ParkedQueries queries(QueryOp op, Selector selector) {
        Map<String, ParkedQueries> byChannel = queries.computeIfAbsent(op, unused -> new HashMap<>());
        ParkedQueries parked = byChannel.get(selector.channel());
        if (parked == null) {
            parked = new ParkedQueries(this, op, selector);
            byChannel.put(selector.channel(), parked);
        }
        return parked;
    }

    void noteWaiting(Buckets<?> waiting, Object key) {
        if (last != null) {
            lastRoutes.noteWaiting(last, waiting, key);
        }
    }

    void expireAfter(long deadline, Waiting waiting) {
        expiring.add(deadline, waiting);
    }

    /** The position of the first entry with this index or a later one. */
    long positionOf(long index) {
        return index >= nextIndex ? history.size() : history.firstWhere(stamp -> stamp.index() >= index);
    }

    /** False when a monitor in the same state matched this past entry a short while ago. */
    boolean isFirstTime(Monitor monitor, long position) {
        if (lateMatches.size() == REMEMBERED_MATCHES) {
            lateMatches.remove(lateMatches.iterator().next());
        }
        return lateMatches.add(List.of(position, stateOf(monitor)));
    }

    /** Equal for monitors that will behave the same from the same index. */
    static Object stateOf(Monitor monitor) {
        List<@Nullable Object> state = new ArrayList<>(Arrays.asList(monitor.op, monitor.doubt));
        for (int slot : monitor.op.live) {
            state.add(monitor.slots[slot]);
        }
        return state;
    }

    /** The entry that was read last. */
    Stamp latest() {
        if (lastStamp == null) {
            lastStamp = Stamp.of(requireNonNull(last));
        }
        return lastStamp;
    }

    /** The moment that the trace has reached. */
    Stamp now() {
        return clock.at(nextIndex, time);
    }

    Stamp clock() {
        return clock;
    }

    Sights sights() {
        return sights;
    }

    Engine engine() {
        return engine;
    }

    String location() {
        return location;
    }

    History history() {
        return history;
    }

    Aligner aligner() {
        return aligner;
    }

    AbsenceChecks absences() {
        return absences;
    }

    Gaps gaps() {
        return gaps;
    }

    long firstToMatch() {
        return firstToMatch;
    }

    long nextIndex() {
        return nextIndex;
    }

    long time() {
        return time;
    }

    boolean hasEnded() {
        return ended;
    }

    boolean isComplete() {
        return complete;
    }

    @Override
    public void close() {
        history.close();
    }
}
