package io.mdpi.runtime.match;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.History;
import io.mdpi.history.Selector;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.api.Doubt;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.code.Pruning;
import io.mdpi.runtime.code.QueryPattern;
import io.mdpi.runtime.code.Screen;
import io.mdpi.runtime.code.Sequel;
import io.mdpi.runtime.code.Slots;
import io.mdpi.runtime.state.Buckets;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.MonitorCodec;
import io.mdpi.runtime.state.Quota;
import io.mdpi.runtime.state.Waiting;
import io.mdpi.runtime.state.Witness;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The monitors that wait at one query in one feed. This is what keeps the work in proportion to the matches.
 *
 * <p>In the calculus a query reads every entry, and skips those that do not match. Here a monitor is <em>parked</em>
 * instead, under its key: the values that the query's compared fields must have. An entry then costs one look-up,
 * however many monitors wait. A {@code *query} is parked in these steps:
 *
 * <ol>
 *   <li>Find its <em>rivals</em>: parked monitors with the same key and the same live variables, but for the positions
 *       of which a later one, or an earlier one, is at least as good. They would all go on alike.
 *   <li>If a rival subsumes it, that rival has already matched everything from some position on. Only the entries before
 *       that position are news.
 *   <li>If the feed has passed the monitor's index, look up by key what it has missed, and match that one entry at a
 *       time. An entry of the query's {@code until} pattern ends the monitor there.
 *   <li>Unless a rival subsumes it, park it, and drop the rivals that it subsumes. So {@code a(k) . b(k)} keeps one
 *       monitor for each key, however often {@code a} comes.
 * </ol>
 *
 * <p>Each match starts a copy, and the parked monitor stays: until its window has passed on the trace's clock, an {@code
 * until} entry comes, its program stops, or the site's cap drops it. A plain {@code query} has no rivals, and leaves at
 * its first match. When one entry matches a great many monitors, see {@link Deferrals}.
 */
final class ParkedQueries {
    private final Feed feed;
    private final Op.Query op;
    private final Pruning pruning;
    private final Selector selector;
    private final @Nullable Screening screening;
    private final Buckets<Parked> byKey = new Buckets<>();
    private final Buckets<Parked> byState = new Buckets<>();
    private final Map<Selector, Buckets<Parked>> byUntil = new HashMap<>();
    private final int leastCrowd;
    private @Nullable Deferrals deferrals;
    private boolean hasLookedAhead;
    private long newestMatched = -1;

    ParkedQueries(Feed feed, Op.Query op, Selector selector, @Nullable Screen screen) {
        screening = screen == null ? null : new Screening(feed, screen, op);
        this.feed = feed;
        this.op = op;
        this.selector = selector;
        pruning = op.pruning();
        leastCrowd = feed.environment().settings().speed().leastCrowd();
        feed.listeners().add(selector, Listeners.Turn.FIRST, byKey, this::fire);
    }

    void park(Monitor monitor) {
        History history = feed.history();
        Object key = op.pattern().key(monitor);
        long from = feed.positionOf(monitor.index());
        long to = history.size();
        if (!op.repeats()) {
            long found = feed.find(op.pattern(), monitor, key, from, to);
            feed.noteSearched(from, to);
            if (found == History.NONE) {
                new Parked(monitor, key, null, from).register(Pruning.NEVER);
            } else {
                new CatchUp(monitor, key, found, found + 1).run();
            }
            return;
        }
        Object state = stateOf(monitor, key);
        List<Parked> rivals = state == null ? byKey.get(key) : byState.get(state);
        Parked better = null;
        for (int i = 0; i < rivals.size(); i++) {
            Parked rival = rivals.get(i);
            if (subsumes(rival.monitor(), monitor) && (better == null || rival.from < better.from)) {
                better = rival;
            }
        }
        to = better == null ? to : better.from;
        QueryPattern until = from >= to ? null : untilOf(monitor);
        long end = until == null ? History.NONE : feed.find(until, monitor, until.key(monitor), from, to);
        if (from < to) {
            monitor.host().scheduler().add(new CatchUp(monitor, key, from, end == History.NONE ? to : end + 1));
        }
        if (end != History.NONE) {
            monitor.retireStandby(feed.time());
        } else if (better == null) {
            supersede(rivals, new Parked(monitor, key, state, from));
        } else if (from < better.from && subsumes(monitor, better.monitor())) {
            better.from = from;
            better.replace(monitor);
        }
    }

    private boolean subsumes(Monitor one, Monitor other) {
        return one.subsumes(other, pruning) && op.pattern().isSameFor(one, other);
    }

    // A monitor with a race behind it may start before its last entry, where an until entry proves nothing.
    private @Nullable QueryPattern untilOf(Monitor monitor) {
        return monitor.doubt() == Verdict.Reason.RACE ? null : pruning.until(monitor, monitor.location());
    }

    private void supersede(List<Parked> rivals, Parked parked) {
        long deadline = parked.deadline();
        if (deadline >= feed.time()) {
            for (int i = 0; i < rivals.size(); i++) {
                if (subsumes(parked.monitor(), rivals.get(i).monitor())) {
                    rivals.get(i).leave();
                }
            }
            parked.register(deadline);
        }
    }

    /** What monitors must share to be rivals; null when that is just the key. */
    private @Nullable Object stateOf(Monitor monitor, Object key) {
        Slots slots = op.distinguishing();
        if (slots.size() == 0) {
            return null;
        }
        Object[] state = new Object[slots.size() + 1];
        Arrays.setAll(state, i -> i == slots.size() ? key : monitor.get(slots.get(i)));
        return Selector.keyOfParts(state);
    }

    private void fire(Entry entry, Selector.View view) {
        Object key = byKey.isEmpty() ? null : view.keyOf(entry);
        if (key == null || (deferrals != null && deferrals.putOff(key, entry, view))) {
            return;
        }
        List<Parked> matching = byKey.get(key);
        if (matching.size() >= leastCrowd && gather(key, matching, entry, view)) {
            return;
        }
        // Backwards, as the last task scheduled runs first, and the oldest match makes the best witness.
        for (int i = matching.size() - 1; i >= 0; i--) {
            Parked parked = matching.get(i);
            if (isOwn(parked.monitor(), entry)
                    && op.pattern().fits(parked.monitor(), entry, view)
                    && (screening == null || !screening.rejects(parked.monitor(), entry, view))) {
                match(op.repeats() ? parked.monitor() : parked.leave(), entry, feed.latest(), view);
            }
        }
    }

    /** A match belongs to the lane that has the key of its first entry. */
    private static boolean isOwn(Monitor monitor, Entry entry) {
        return monitor.witness() != null || monitor.program().share().begins(entry);
    }

    /** Whether they have become a crowd, and this entry's matches are put off. */
    private boolean gather(Object key, List<Parked> matching, Entry entry, Selector.View view) {
        Monitor any = matching.get(0).monitor();
        if (!hasLookedAhead
                && any.host().isClosed()
                && any.location().equals(any.host().place())) {
            hasLookedAhead = true;
            Sequel sequel = any.program().code().sequelOf(op);
            deferrals = sequel == null ? null : new Deferrals(feed, op, sequel, this::match);
        }
        return deferrals != null && deferrals.gather(key, matching) && deferrals.putOff(key, entry, view);
    }

    /** Lets a copy of a monitor go on from an entry that it matches. */
    private void match(Monitor monitor, Entry entry, Stamp stamp, Selector.View view) {
        Quota quota = monitor.program().quota();
        if (quota != null && entry.index() > newestMatched) {
            newestMatched = entry.index();
            quota.earnByEntry();
        }
        Monitor copy = monitor.fork(op.next());
        for (int i = 0; i < op.binders().size(); i++) {
            copy.bind(op.binders().get(i), view.bound(entry, i));
        }
        Stamp read = feed.coverage().marked(stamp);
        Witness before = monitor.witness();
        if (read.lateSince() != null && before != null && !feed.order().isBeforeEvenIfLate(before.last(), read)) {
            copy.doubt(Doubt.late(read));
        }
        copy.read(read);
        copy.resume();
    }

    private Buckets<Parked> endedBy(Selector until) {
        return byUntil.computeIfAbsent(until, unused -> {
            Buckets<Parked> waiting = new Buckets<>();
            // After the queries, since the entry that ends an interval may also be the one that must follow it.
            feed.listeners().add(until, Listeners.Turn.LAST, waiting, (entry, view) -> {
                for (Parked parked : waiting.get(view.keyOf(entry))) {
                    if (requireNonNull(pruning.until()).fits(parked.monitor(), entry, view)) {
                        parked.isRuledOut = true;
                        parked.leave().retireStandby(feed.time());
                    }
                }
            });
            return waiting;
        });
    }

    /** Its program has stopped. */
    void close() {
        feed.listeners().remove(selector, byKey);
        byUntil.forEach(feed.listeners()::remove);
        Stream.ofNullable(deferrals).forEach(Deferrals::close);
    }

    private final class Parked extends Waiting {
        private final Object key;
        private final @Nullable Object state;
        private @Nullable Buckets<Parked> untilTable;
        private Object untilKey = "";
        private boolean isRuledOut;
        /** It has seen every entry from this position on. */
        private long from;

        Parked(Monitor monitor, Object key, @Nullable Object state, long from) {
            super(monitor);
            this.key = key;
            this.state = state;
            this.from = from;
        }

        void register(long deadline) {
            Monitor monitor = monitor();
            QueryPattern until = untilOf(monitor);
            if (until != null) {
                untilTable = endedBy(until.selector(monitor));
                untilKey = until.key(monitor);
                untilTable.add(untilKey, this);
            }
            byKey.add(key, this);
            if (deferrals != null) {
                deferrals.join(key, this);
            }
            feed.noteWaiting(byKey, key);
            if (state != null) {
                byState.add(state, this);
            }
            if (deadline != Pruning.NEVER) {
                feed.expireAfter(deadline, this);
            }
            enter();
        }

        @Override
        public long deadline() {
            return pruning.deadline(monitor(), feed.order(), feed.clock());
        }

        @Override
        public Consumer<BytesOut> saveLater() {
            // Only its copies ever go on, so it never changes.
            Monitor monitor = monitor();
            long index = feed.nextIndex();
            return out -> MonitorCodec.write(out, monitor, index);
        }

        @Override
        protected void unregister() {
            byKey.remove(key, this);
            if (deferrals != null) {
                deferrals.leave(key, this, isRuledOut);
            }
            if (state != null) {
                byState.remove(state, this);
            }
            if (untilTable != null) {
                untilTable.remove(untilKey, this);
            }
        }
    }

    /** Matches a part of the past one entry at a time, so that a long one never floods the engine. */
    private final class CatchUp implements Runnable {
        private final Monitor monitor;
        private final Object key;
        private final long to;
        private long from;

        CatchUp(Monitor monitor, Object key, long from, long to) {
            this.monitor = monitor;
            this.key = key;
            this.from = from;
            this.to = to;
        }

        @Override
        public void run() {
            if (monitor.program().isStopped()) {
                return;
            }
            long found = feed.find(op.pattern(), monitor, key, from, to);
            feed.noteSearched(from, to);
            Entry entry = found == History.NONE ? null : feed.history().get(found);
            if (entry == null) {
                return;
            }
            Stamp stamp = Stamp.of(entry);
            if (entry.time() > pruning.deadline(monitor, feed.order(), stamp)) {
                return;
            }
            from = found + 1;
            if (from < to) {
                monitor.host().scheduler().add(this);
            }
            // A pruned or unsure monitor is not always parked, so no rival stops it from coming again. Entries of
            // unknown
            // order, or clocks that contradict each other, could then send it round for ever.
            if (isOwn(monitor, entry)
                    && ((pruning.isNone() && monitor.doubt() == null)
                            || feed.queries().isFirstTime(monitor, found))) {
                match(monitor, entry, stamp, feed.history().viewOf(selector, entry));
            }
        }
    }
}
