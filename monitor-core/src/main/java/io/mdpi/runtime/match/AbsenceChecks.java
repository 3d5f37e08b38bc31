package io.mdpi.runtime.match;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.History;
import io.mdpi.history.LookBack;
import io.mdpi.history.Selector;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.api.Journey;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.state.Buckets;
import io.mdpi.runtime.state.Evaluation;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.Timers;
import io.mdpi.runtime.state.Waiting;
import io.mdpi.trace.Entry;
import io.mdpi.value.Spelling;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides absences in one feed. A check first searches the past, and then watches the entries that come. One that is
 * surely in its interval ends the monitor. Otherwise the monitor goes on once the trace itself has passed the interval,
 * never because our own clock has: a slow location only delays a verdict.
 */
public final class AbsenceChecks {
    private final Feed feed;
    private final Map<Selector, Buckets<Check>> watching = new HashMap<>();
    private final Timers<Check> beginning = new Timers<>();
    private final Timers<Check> ending = new Timers<>();

    AbsenceChecks(Feed feed) {
        this.feed = feed;
    }

    public void check(Monitor monitor, Op.Absent op) {
        Check check = new Check(monitor, op);
        check.enter();
        if (check.hasLeft()) {
            return;
        }
        // While the feed lags, the monitor sleeps, so that the entries before its interval need not look at it.
        long firstMoment = check.interval.firstMoment(feed.now());
        if (feed.time() < firstMoment && !feed.hasEnded() && !isOver(check.interval)) {
            beginning.add(firstMoment, check);
        } else {
            begin(check);
        }
    }

    /** Goes on with a check that a checkpoint found watching. It has searched the past, which may have expired since. */
    public void restore(Monitor monitor, Op.Absent op) {
        Check check = new Check(monitor, op);
        check.enter();
        if (!check.hasLeft()) {
            watch(check);
        }
    }

    private void begin(Check check) {
        Interval interval = check.interval;
        History history = feed.history();
        long to = interval.end(history);
        LookBack.Need need = check.op.need(check.selector);
        LookBack kept = history.hasInMemory(stamp -> !interval.isEarly(stamp))
                ? null
                : feed.lookBacks().find(need, check.monitor().program().share().part(), check.key);
        if (kept != null) {
            Spelling spelling = check.op.pattern().spelling(check.monitor());
            List<Stamp> misspelt = new ArrayList<>();
            kept.descend(check.key, to, entry -> {
                if (entry.spelling().fits(spelling)) {
                    check.meet(entry.stamp(), entry.bound());
                } else {
                    misspelt.add(entry.stamp());
                }
                return !check.hasLeft() && !interval.isEarly(entry.stamp());
            });
            // If only a key's first entry is kept, and that is another text, the trace must tell of the others.
            boolean isWhole = misspelt.isEmpty() || !need.fromBeginning();
            to = check.hasLeft() ? 0 : isWhole ? Math.min(to, kept.missingUpTo(lost -> !interval.isEarly(lost))) : to;
        }
        if (to > 0) {
            searchTrace(check, interval.start(history), to);
        }
        if (!check.hasLeft()) {
            watch(check);
        }
    }

    private void searchTrace(Check check, long from, long to) {
        History history = feed.history();
        for (long at = history.find(check.selector, check.key, from, to); at != History.NONE; ) {
            Entry entry = requireNonNull(history.get(at));
            check.meet(Stamp.of(entry), entry, history.viewOf(check.selector, entry));
            if (check.hasLeft()) {
                return;
            }
            at = history.find(check.selector, check.key, at + 1, to);
        }
        if (history.hasLost(from, to)) {
            check.monitor().doubt(Completeness.expired(feed));
        }
    }

    private void watch(Check check) {
        if (isOver(check.interval) || feed.hasEnded()) {
            check.conclude();
        } else {
            check.table = watching.computeIfAbsent(check.selector, this::listen);
            check.table.add(check.key, check);
            ending.add(check.interval.lastMoment(feed.now()), check);
        }
    }

    private Buckets<Check> listen(Selector selector) {
        Buckets<Check> checks = new Buckets<>();
        feed.listeners().add(selector, Listeners.Turn.FIRST, checks, (entry, view) -> {
            for (Check check : checks.get(view.keyOf(entry))) {
                check.meet(feed.latest(), entry, view);
            }
        });
        return checks;
    }

    private boolean isOver(Interval interval) {
        return Completeness.isOver(feed, interval);
    }

    /** Frees what only checks that have left were using. */
    void sweep() {
        beginning.sweep();
        ending.sweep();
        for (Selector selector : List.copyOf(watching.keySet())) {
            if (requireNonNull(watching.get(selector)).isEmpty()) {
                feed.listeners().remove(selector, requireNonNull(watching.remove(selector)));
            }
        }
    }

    /** Runs after the feed has moved on, or ended. */
    void advance() {
        if (beginning.size() + ending.size() == 0) {
            return;
        }
        long limit = feed.hasEnded() ? Long.MAX_VALUE : feed.time() + 1;
        for (Check next = beginning.takeBefore(limit); next != null; next = beginning.takeBefore(limit)) {
            begin(next);
        }
        List<Check> due = new ArrayList<>();
        Predicate<Check> isDue = check -> feed.hasEnded() || isOver(check.interval);
        for (Check next = ending.takeIf(isDue); next != null; next = ending.takeIf(isDue)) {
            due.add(next);
        }
        for (int i = due.size() - 1; i >= 0; i--) {
            due.get(i).conclude();
        }
    }

    private final class Check extends Waiting {
        private final Op.Absent op;
        private final Interval interval;
        private final Selector selector;
        private final Object key;
        /** Where it is found by key, once it is watching. */
        private @Nullable Buckets<Check> table;

        Check(Monitor monitor, Op.Absent op) {
            super(monitor);
            this.op = op;
            interval = new Interval(
                    feed.order(),
                    op.after() == null ? null : op.after().position(monitor),
                    op.before() == null ? null : op.before().position(monitor),
                    op.nearest(),
                    op.nanos(),
                    false);
            selector = op.pattern().selector(monitor);
            key = op.pattern().key(monitor);
        }

        void meet(Stamp stamp, Entry entry, Selector.View view) {
            if (op.pattern().fits(monitor(), entry, view)) {
                meet(stamp, op.filter().test() == null ? List.of() : view.allBound(entry));
            }
        }

        void meet(Stamp entry, List<Object> bound) {
            if (interval.isEarly(entry)
                    || entry.equals(interval.after())
                    || interval.isLate(entry)
                    || (op.filter().test() != null
                            && Evaluation.take(feed.environment(), monitor(), op.filter(), bound) == null)) {
                return;
            }
            if (interval.surelyHolds(entry)) {
                leave();
            } else {
                monitor().doubt(interval.doubtAbout(entry));
            }
        }

        void conclude() {
            Monitor monitor = leave();
            monitor.doubt(Completeness.doubtAbout(feed, interval, selector, monitor));
            Journey.Silence silence = new Journey.Silence(
                    feed.location(), selector.channel(), interval.begins(), interval.ends(feed.time()));
            monitor.setJourney(monitor.journey().past(silence));
            monitor.continueAt(op.next());
            monitor.resume();
        }

        @Override
        protected void unregister() {
            if (table != null) {
                table.remove(key, this);
            }
        }

        @Override
        public boolean isUndecided() {
            return true;
        }

        @Override
        public Kind kind() {
            return table == null ? Kind.AT_OPERATION : Kind.WATCHING;
        }
    }
}
