package io.mdpi.runtime;

import io.mdpi.history.History;
import io.mdpi.history.Selector;
import io.mdpi.history.Stamp;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The monitors that wait at one query in one feed, by key. One that another subsumes is dropped. */
final class ParkedQueries {
    private final Feed feed;
    private final QueryOp op;
    private final Selector selector;
    private final Buckets<Parked> byKey = new Buckets<>();
    private final Buckets<Parked> byState = new Buckets<>();
    private final Map<Selector, Buckets<Parked>> byStopper = new HashMap<>();
    private long newestMatched = -1;

    ParkedQueries(Feed feed, QueryOp op, Selector selector) {
        this.feed = feed;
        this.op = op;
        this.selector = selector;
        feed.listen(selector, Feed.Turn.FIRST, byKey, this::fire);
    }

    @SuppressWarnings("ReferenceEquality")
    boolean isFor(Feed otherFeed, Selector otherSelector) {
        return feed == otherFeed && selector == otherSelector;
    }

    /** Matches what the feed has passed since the monitor's index, and keeps the monitor for what is to come. */
    void park(Monitor monitor) {
        History history = feed.history();
        Object key = op.probe.key(monitor);
        long from = feed.positionOf(monitor.index);
        long to = history.size();
        if (!op.repeats) {
            long found = history.find(selector, key, from, to);
            if (found == History.NONE) {
                new Parked(monitor, key, null, from).register();
            } else {
                new CatchUp(monitor, key, found, found + 1).run();
            }
            return;
        }
        Object state = stateOf(monitor, key);
        List<Parked> rivals = state == null ? byKey.get(key) : byState.get(state);
        Parked cover = null;
        for (int i = 0; i < rivals.size(); i++) {
            Parked rival = rivals.get(i);
            if (op.pruning.isAsGood(rival.monitor(), monitor) && (cover == null || rival.from < cover.from)) {
                cover = rival;
            }
        }
        to = cover == null ? to : cover.from;
        Probe stopper = op.pruning.stopper(monitor);
        long stop = stopper == null || from >= to
                ? History.NONE
                : history.find(stopper.selector(monitor), stopper.key(monitor), from, to);
        if (from < to) {
            feed.engine().schedule(new CatchUp(monitor, key, from, stop == History.NONE ? to : stop + 1));
        }
        if (stop != History.NONE) {
            Scouts.recall(monitor);
        } else if (cover == null) {
            supersede(rivals, new Parked(monitor, key, state, from));
        } else if (from < cover.from && op.pruning.isAsGood(monitor, cover.monitor())) {
            cover.from = from;
            cover.replace(monitor);
        }
    }

    private void supersede(List<Parked> rivals, Parked parked) {
        if (parked.deadline() >= feed.time()) {
            for (int i = 0; i < rivals.size(); i++) {
                if (op.pruning.isAsGood(parked.monitor(), rivals.get(i).monitor())) {
                    rivals.get(i).leave();
                }
            }
            parked.register();
        }
    }

    /** What monitors must share to be rivals; null when that is just the key. */
    private @Nullable Object stateOf(Monitor monitor, Object key) {
        int[] slots = op.distinguishing();
        if (slots.length == 0) {
            return null;
        }
        Object[] state = new Object[slots.length + 1];
        Arrays.setAll(state, i -> i == slots.length ? key : monitor.slots[slots[i]]);
        return Arrays.asList(state);
    }

    private void fire(Entry entry, Selector.View view) {
        List<Parked> matching = byKey.isEmpty() ? List.of() : byKey.get(view.keyOf(entry));
        // Backwards, as the last task scheduled runs first, and the oldest match makes the best witness.
        for (int i = matching.size() - 1; i >= 0; i--) {
            Parked parked = matching.get(i);
            match(op.repeats ? parked.monitor() : parked.leave(), entry, feed.latest(), view);
        }
    }

    private void match(Monitor monitor, Entry entry, Stamp stamp, Selector.View view) {
        Quota quota = monitor.code.quota;
        if (quota != null && entry.index() > newestMatched) {
            newestMatched = entry.index();
            quota.earnByEntry();
        }
        op.fire(monitor, entry, stamp, view);
    }

    private Buckets<Parked> stoppedBy(Selector stopper) {
        return byStopper.computeIfAbsent(stopper, unused -> {
            Buckets<Parked> stoppable = new Buckets<>();
            // After the queries, since the entry that ends a stretch may also be the one that must follow it.
            feed.listen(stopper, Feed.Turn.LAST, stoppable, (entry, view) -> {
                for (Parked parked : stoppable.get(view.keyOf(entry))) {
                    Scouts.recall(parked.leave());
                }
            });
            return stoppable;
        });
    }

    private final class Parked extends Waiting {
        private final Object key;
        private final @Nullable Object state;
        private @Nullable Buckets<Parked> stoppable;
        private Object stopKey = "";

        /** It has seen every entry from this position on. */
        private long from;

        Parked(Monitor monitor, Object key, @Nullable Object state, long from) {
            super(monitor);
            this.key = key;
            this.state = state;
            this.from = from;
        }

        void register() {
            Monitor monitor = monitor();
            long deadline = deadline();
            Probe stopper = op.pruning.stopper(monitor);
            if (stopper != null) {
                stoppable = stoppedBy(stopper.selector(monitor));
                stopKey = stopper.key(monitor);
                stoppable.add(stopKey, this);
            }
            byKey.add(key, this);
            feed.noteWaiting(byKey, key);
            if (state != null) {
                byState.add(state, this);
            }
            if (deadline != Pruning.NEVER) {
                feed.expireAfter(deadline, this);
            }
            monitor.site.room().add(this);
        }

        @Override
        long deadline() {
            return op.pruning.deadline(monitor(), feed.clock());
        }

        @Override
        void save(BytesOut out) {
            Monitor upToDate = monitor().fork(op);
            upToDate.index = Math.max(upToDate.index, feed.nextIndex());
            Wire.write(out, upToDate);
        }

        @Override
        void unregister() {
            byKey.remove(key, this);
            if (state != null) {
                byState.remove(state, this);
            }
            if (stoppable != null) {
                stoppable.remove(stopKey, this);
            }
        }
    }

    /** Matches a stretch of the past one entry at a time, so that a long one never floods the engine. */
    private final class CatchUp implements Task {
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
            long found =
                    monitor.code.isRetired() ? History.NONE : feed.history().find(selector, key, from, to);
            Entry entry = found == History.NONE ? null : feed.history().get(found);
            if (entry == null) {
                return;
            }
            Stamp stamp = Stamp.of(entry);
            if (entry.time() > op.pruning.deadline(monitor, stamp)) {
                return;
            }
            from = found + 1;
            if (from < to) {
                feed.engine().schedule(this);
            }
            // A pruned monitor is forgotten, as is an unsure one behind a sure one. Entries of unknown order, or clocks
            // that contradict each other, could send it round for ever.
            if ((op.pruning.isNone() && monitor.doubt == null) || feed.isFirstTime(monitor, found)) {
                match(monitor, entry, stamp, feed.history().viewOf(selector, entry));
            }
        }
    }
}
