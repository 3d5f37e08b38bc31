package io.mdpi.runtime.match;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Archive;
import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.history.Selector;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.code.QueryPattern;
import io.mdpi.runtime.state.Buckets;
import io.mdpi.runtime.state.Environment;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.RunningProgram;
import io.mdpi.runtime.state.Timers;
import io.mdpi.runtime.state.Waiting;
import io.mdpi.runtime.state.WaitingMonitors;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.VectorClock;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One trace as a site sees it, its own or a remote one, with the monitors that wait on it. */
public final class Feed implements TraceSink, AutoCloseable {
    /** Fewer waiting monitors than this, or entries of totals, stay in the processor's cache by themselves. */
    private static final int MANY_WAITING = 4096;

    private static final long UNKNOWN_SOURCE = -1;

    private final Environment environment;
    private final WaitingMonitors waiting;
    private final String location;
    private final History history;
    private final Listeners listeners;
    private final long firstToMatch;

    private final Aligner aligner;
    private final AbsenceChecks absences = new AbsenceChecks(this);
    private final Totals totals = new Totals(this);
    private final Omissions omissions;
    private CoveragePeriods coverage;
    private final LookBacks lookBacks;
    private final Timers<Waiting> expiring = new Timers<>();
    private final Queries queries = new Queries(this);

    private @Nullable Entry last;

    private Routes lastRoutes = new Routes(List.of());
    private long nextIndex;

    private long time;

    /** Some moment on the clock that the trace has now. */
    private Stamp clock;

    private boolean ended;
    private boolean complete;

    /** {@code onShape} hears of each shape before any monitor meets an entry of it, and perhaps again later. */
    public Feed(
            Environment environment,
            WaitingMonitors waiting,
            String location,
            Archive archive,
            Consumer<Shape> onShape) {
        this.environment = environment;
        this.waiting = waiting;
        listeners = new Listeners(onShape);
        this.location = location;
        coverage = new CoveragePeriods(location);
        clock = Stamp.moment(location, 0, 0, UNKNOWN_SOURCE, Timebase.NONE);
        firstToMatch = environment.store().firstToMatch(location);
        history = new History(archive, environment.settings().memory());
        lookBacks = new LookBacks(history, listeners, environment.past());
        omissions = new Omissions(environment, location);
        aligner = new Aligner(this, environment.order());
    }

    @Override
    public void entry(Entry entry) {
        // A node that restarts sends its entries again.
        if (entry.index() < nextIndex) {
            return;
        }
        nextIndex = entry.index();
        lastRoutes = listeners.routesOf(entry.shape());
        moveTo(entry.time(), entry.timeSource(), entry.timebase());
        history.add(entry);
        last = entry;
        nextIndex = entry.index() + 1;
        if (entry.hasUnreadable()) {
            omissions.gaps().unreadable(entry, latest());
        }
        lastRoutes.deliver(entry);
        if (aligner.isWaiting()) {
            aligner.release(latest());
        }
        advanceSearches();
    }

    @Override
    public void passOver(Entry next) {
        history.passOver(next);
    }

    private void advanceSearches() {
        absences.advance();
        totals.advance();
    }

    /** The entries below this index that have not come are of no interest. Causal clocks count them all the same. */
    public void skipTo(long index) {
        nextIndex = Math.max(nextIndex, index);
    }

    @Override
    public boolean wantsLookAhead() {
        return waiting.size() >= MANY_WAITING || totals.size() >= MANY_WAITING;
    }

    @Override
    public void expect(List<TraceRecord> coming) {
        listeners.prefetch(coming, environment.prefetch());
    }

    @Override
    public void progress(long newTime, long timeSource, Timebase timebase) {
        if (newTime >= time) {
            moveTo(newTime, timeSource, timebase);
            aligner.release(null);
            advanceSearches();
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private void moveTo(long newTime, long timeSource, Timebase timebase) {
        Stamp before = coverage.isUnsettled() ? now() : null;
        time = newTime;
        if (timeSource != clock.timeSource() || timebase != clock.timebase()) {
            clock = Stamp.moment(location, 0, 0, timeSource, timebase).inTrace(clock.trace());
            omissions.noteMoment(clock.at(0, time));
        }
        if (before != null) {
            coverage.advance(before, now());
        }
        if (omissions.gaps().isOpen()) {
            omissions.gaps().close(now());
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
        // A node that restarts tells of its gaps again, and they may have grown.
        if (indexAtGap >= nextIndex || indexAtGap + skippedIndexes > nextIndex) {
            long from = Math.max(indexAtGap, nextIndex);
            omissions.gaps().open(now(), from, indexAtGap + skippedIndexes - from, cause);
            if (new TraceRecord.Gap(time, skippedIndexes, cause).skippedIndexes() > 0) {
                omissions.noteExpiredBefore(indexAtGap + skippedIndexes);
                skipTo(indexAtGap + skippedIndexes);
            }
        }
    }

    @Override
    public void trace(long id, boolean hadEarlier) {
        if (VectorClock.areDifferent(id, clock.trace())) {
            beginAgain();
        }
        clock = clock.inTrace(id);
        if (hadEarlier) {
            omissions.noteEarlierTrace();
        }
    }

    // The monitors that wait here go on waiting, as all of the new trace is later than what they have read.
    private void beginAgain() {
        omissions.beginAgain();
        history.beginAgain();
        totals.beginAgain();
        coverage = new CoveragePeriods(location);
        clock = Stamp.moment(location, 0, 0, UNKNOWN_SOURCE, Timebase.NONE);
        last = null;
        nextIndex = 0;
        time = 0;
    }

    @Override
    public void start() {
        coverage.startRun();
    }

    @Override
    public void sight(Sight sight) {
        coverage.change(sight, now());
    }

    @Override
    public void blind(String channel, String why) {
        sight(coverage.current().withBlind(channel, why));
    }

    @Override
    public void end(boolean whole) {
        ended = true;
        complete = whole;
        advanceSearches();
    }

    /** Whatever has expired from this index on is a loss, if monitors wait for it. */
    public void noteWaitingMonitors(long index) {
        if (!queries.isEmpty()) {
            omissions.noteReadingFrom(index);
        }
    }

    /** The first position in {@code [from, to)} whose entry a monitor's pattern takes, or {@link History#NONE}. */
    long find(QueryPattern pattern, Monitor monitor, Object key, long from, long to) {
        Selector selector = pattern.selector(monitor);
        for (long at = history.find(selector, key, from, to);
                at != History.NONE;
                at = history.find(selector, key, at + 1, to)) {
            Entry entry = requireNonNull(history.get(at));
            if (pattern.fits(monitor, entry, history.viewOf(selector, entry))) {
                return at;
            }
        }
        return History.NONE;
    }

    /** A monitor has searched these positions for a match. */
    void noteSearched(long from, long to) {
        if (history.hasLost(from, to)) {
            omissions.reportExpiry();
        }
    }

    /** Frees the tables of a program whose monitors have left. */
    public void remove(RunningProgram program) {
        queries.remove(program);
        absences.sweep();
        totals.sweep();
        aligner.sweep();
        expiring.sweep();
        coverage.clearCache();
        history.dropIndexes(program.code().selectorsOfAnyChannel());
        lastRoutes = new Routes(List.of());
    }

    void noteWaiting(Buckets<?> table, Object key) {
        if (last != null) {
            lastRoutes.noteWaiting(last, table, key);
        }
    }

    void expireAfter(long deadline, Waiting parked) {
        expiring.add(deadline, parked);
    }

    /** The position of the first entry with this index or a later one. */
    long positionOf(long index) {
        return index >= nextIndex ? history.size() : history.positionOf(index);
    }

    /** The entry that was read last. */
    Stamp latest() {
        return requireNonNull(history.last());
    }

    /** The moment that the trace has reached. */
    Stamp now() {
        return clock.at(nextIndex, time);
    }

    Stamp clock() {
        return clock;
    }

    CoveragePeriods coverage() {
        return coverage;
    }

    Omissions omissions() {
        return omissions;
    }

    Order order() {
        return environment.order();
    }

    Environment environment() {
        return environment;
    }

    public Totals totals() {
        return totals;
    }

    public LookBacks lookBacks() {
        return lookBacks;
    }

    /** By channel, why the location was blind on it at some time. */
    public Map<String, String> blindSpots() {
        return coverage.blindSpots();
    }

    public long traceId() {
        return clock.trace();
    }

    /** Whether an entry's index has a meaning in this trace. */
    public boolean isTraceOf(Stamp entry) {
        return clock.isInTraceOf(entry);
    }

    Listeners listeners() {
        return listeners;
    }

    public Queries queries() {
        return queries;
    }

    public String location() {
        return location;
    }

    History history() {
        return history;
    }

    public Aligner aligner() {
        return aligner;
    }

    public AbsenceChecks absences() {
        return absences;
    }

    public long firstToMatch() {
        return firstToMatch;
    }

    public long nextIndex() {
        return nextIndex;
    }

    public long time() {
        return time;
    }

    boolean hasEnded() {
        return ended;
    }

    boolean isComplete() {
        return complete;
    }

    /** Is run now and then, to free memory. */
    public void tidy() {
        history.tidy();
        lookBacks.tidy(time);
        totals.tidy();
    }

    /** Writes all that it knows of the trace but the entries. Its monitors are saved with their site's. */
    public void save(BytesOut out) {
        now().write(out);
        history.save(out);
        omissions.save(out);
        coverage.save(out);
        lookBacks.save(out);
        totals.save(out);
    }

    public void restore(BytesIn in, int version) {

        clock = Stamp.read(in, version);
        nextIndex = clock.index();
        time = clock.time();

        history.restore(in, version);
        omissions.restore(in, version);
        coverage.restore(in, version);
        lookBacks.restore(in);
        totals.restore(in, version);
    }

    /** Its location has gone for good. The absences that wait here go on with a doubt, and all that it keeps is deleted. */
    public void delete() {
        end(false);
        lookBacks.delete();
        history.delete();
    }

    @Override
    public void close() {
        history.close();
    }
}
