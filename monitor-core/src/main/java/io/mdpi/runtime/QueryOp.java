package io.mdpi.runtime;

import io.mdpi.history.Selector;
import io.mdpi.history.Stamp;
import io.mdpi.trace.Entry;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code query}, or with {@code repeats} {@code *query}: rules InT and Skip. */
final class QueryOp extends Op {
    final Probe probe;
    final Pruning pruning;
    final boolean repeats;

    private final int[] binders;
    private final Op next;
    private final BitSet leavingBinders = new BitSet();
    private int @Nullable [] distinguishing;

    /** Where a monitor waited last, which is mostly where the next one does. */
    private @Nullable ParkedQueries recent;

    QueryOp(Probe probe, Pruning pruning, boolean repeats, int[] binders, Op next) {
        this.probe = probe;
        this.pruning = pruning;
        this.repeats = repeats;
        this.binders = binders;
        this.next = next;
        IntStream.range(0, binders.length)
                .filter(i -> next.leaving.get(binders[i]))
                .forEach(leavingBinders::set);
    }

    @Override
    @Nullable
    Op run(Monitor monitor) {
        Feed feed = monitor.site.feedFor(monitor);
        Selector selector = probe.selector(monitor);
        monitor.index = Math.max(monitor.index, feed.firstToMatch());
        if (monitor.site.guard().admits(monitor, selector, leavingBinders)
                && feed.aligner().hasReached(monitor)) {
            ParkedQueries parked = recent;
            if (parked == null || !parked.isFor(feed, selector)) {
                parked = feed.queries(this, selector);
                recent = parked;
            }
            parked.park(monitor);
        }
        return null;
    }

    /** The live slots, beyond the key and the latest positions, in which two waiting monitors can differ. */
    int[] distinguishing() {
        if (distinguishing == null) {
            Set<Integer> others = Stream.concat(probe.keys().stream(), pruning.latest().stream())
                    .map(Ref::slot)
                    .collect(Collectors.toSet());
            distinguishing =
                    Arrays.stream(live).filter(slot -> !others.contains(slot)).toArray();
        }
        return distinguishing;
    }

    /** Lets a copy of a waiting monitor go on from an entry that it matches. */
    void fire(Monitor waiting, Entry entry, Stamp stamp, Selector.View view) {
        Monitor fired = waiting.fork(next);
        for (int i = 0; i < binders.length; i++) {
            fired.slots[binders[i]] = view.bound(entry, i);
        }
        fired.index = entry.index() + 1;
        fired.trail = Trail.extend(waiting.trail, stamp);
        fired.scout = null;
        fired.steps = 0;
        fired.resume(next);
    }
}
