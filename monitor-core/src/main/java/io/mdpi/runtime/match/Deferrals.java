package io.mdpi.runtime.match;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Selector;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.code.Sequel;
import io.mdpi.runtime.code.Variables;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.Waiting;
import io.mdpi.table.Lookup;
import io.mdpi.table.Prefetch;
import io.mdpi.trace.Entry;
import io.mdpi.trace.VectorClock;
import io.mdpi.value.Data;
import io.mdpi.value.Numerals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts off the matches of an entry with a {@link Crowd} of monitors, until a later entry shows that they can lead anywhere. That keeps
 * contracts on pairs from taking time and memory for every pair.
 *
 * <p>Take {@code put(a) . put(b) . take(b) . take(a)}. Each {@code put(b)} matches the monitors of all earlier items. Here it starts none:
 *
 * <ol>
 *   <li>One <em>deferral</em> remembers the entry and the crowd, and waits for {@code take(b)} in their place. That is the first stage of
 *       the query's {@link Sequel}, and its key is the same for them all.
 *   <li>At the last stage, {@code take(a)}, the key is each monitor's own. An entry there finds the few members that have it.
 *   <li>Only those are matched with the remembered entry, at last. They go on as late monitors do, which find what they have missed.
 * </ol>
 *
 * <p>So a deferral decides nothing, and to release one early changes no verdict. That is done when there are too many, and when the same
 * values come again, as monitors would subsume each other then. Only a replay defers: live, a location may yet appear.
 */
final class Deferrals {
    private static final int MAX_DEFERRALS = 100_000;
    private static final int MAX_DEPARTED = 100_000;

    private final Feed feed;
    private final Op.Query op;
    private final Sequel sequel;
    private final Matcher matcher;
    private final int leastCrowd;
    private final Map<Object, Crowd> crowds = new HashMap<>();

    /** Oldest first, by crowd and by the values that later steps need. */
    private final Map<Identity, Deferral> all = new LinkedHashMap<>();

    private final List<Index> stages = new ArrayList<>();
    private final @Nullable Index until;

    /** Lets a copy of a monitor go on from an entry that it matches. */
    interface Matcher {
        void match(Monitor monitor, Entry entry, Stamp stamp, Selector.View view);
    }

    private record Identity(Crowd crowd, Object values) {}

    private static final class Deferral {
        private final Identity identity;
        private final Entry entry;
        private final Selector.View view;
        private final long position;
        private final Variables shared;
        private Set<Crowd.Member> released = Set.of();
        private int stage;

        /** The position of the entry that brought it to its stage. */
        private long since;

        private boolean hasUntil;

        Deferral(Identity identity, Entry entry, Selector.View view, long position, Variables shared) {
            this.identity = identity;
            this.entry = entry;
            this.view = view;
            this.position = position;
            this.shared = shared;
            since = position;
        }
    }

    /** The deferrals that wait for one pattern, by the shared parts of its key. */
    private final class Index implements Lookup {
        private final Sequel.Stage stage;
        private final Map<Object, Set<Deferral>> byKey = new HashMap<>();

        Index(Sequel.Stage stage, Listeners.Turn turn, Action action) {
            this.stage = stage;
            feed.listeners().add(stage.selector(), turn, this, (entry, view) -> {
                Set<Deferral> waiting = byKey.isEmpty() || view.keyOf(entry) == null
                        ? null
                        : byKey.get(keyOf(stage.shared(), entry, view));
                if (waiting != null) {
                    action.take(
                            waiting.stream()
                                    .filter(one -> one.since < feed.history().size() - 1)
                                    .toList(),
                            entry,
                            view);
                }
            });
        }

        void add(Deferral deferral) {
            byKey.computeIfAbsent(keyOf(stage.shared(), deferral.shared), unused -> new LinkedHashSet<>())
                    .add(deferral);
        }

        void remove(Deferral deferral) {
            byKey.computeIfPresent(
                    keyOf(stage.shared(), deferral.shared),
                    (key, waiting) -> waiting.remove(deferral) && waiting.isEmpty() ? null : waiting);
        }

        @Override
        public void expect(@Nullable Object key, Prefetch prefetch) {}
    }

    private interface Action {
        void take(List<Deferral> woken, Entry entry, Selector.View view);
    }

    Deferrals(Feed feed, Op.Query op, Sequel sequel, Matcher matcher) {
        this.feed = feed;
        this.op = op;
        this.sequel = sequel;
        this.matcher = matcher;
        leastCrowd = feed.environment().settings().speed().leastCrowd();
        for (Sequel.Stage stage : sequel.stages()) {
            boolean isLast = stages.size() == sequel.stages().size() - 1;
            stages.add(new Index(
                    stage,
                    Listeners.Turn.FIRST,
                    isLast ? this::wake : (woken, entry, view) -> woken.forEach(this::advance)));
        }
        Sequel.Stage end = sequel.until();
        until = end == null ? null : new Index(end, Listeners.Turn.LAST, this::ruleOut);
    }

    static Object keyOf(List<Sequel.Part> parts, Variables variables) {
        String[] texts = new String[parts.size()];
        Arrays.setAll(texts, i -> Numerals.canonical(parts.get(i).value().text(variables)));
        return Selector.key(texts);
    }

    private static Object keyOf(List<Sequel.Part> parts, Entry entry, Selector.View view) {
        String[] texts = new String[parts.size()];
        Arrays.setAll(texts, i -> Data.keyOf(view.compared(entry, parts.get(i).position())));
        return Selector.key(texts);
    }

    /** Two such values with one key are equal. */
    private static boolean isSpeltPlainly(Object datum) {
        return Data.keyOf(datum).equals(Data.text(datum));
    }

    private boolean canJoin(Monitor monitor) {
        return monitor.witness() != null
                && op.pattern().keys().stream().allMatch(key -> isSpeltPlainly(key.datum(monitor)));
    }

    /** Makes a crowd of all that wait under a key. False if they are one already, or cannot be. */
    boolean gather(Object key, List<? extends Waiting> waiting) {
        if (crowds.containsKey(key) || !waiting.stream().allMatch(one -> canJoin(one.monitor()))) {
            return false;
        }
        Crowd crowd = new Crowd(key, sequel.stages().get(stages.size() - 1).own());
        waiting.forEach(one -> crowd.join(one, 0));
        crowds.put(key, crowd);
        return true;
    }

    void join(Object key, Waiting waiting) {
        Crowd crowd = crowds.get(key);
        if (crowd != null && canJoin(waiting.monitor())) {
            crowd.join(waiting, feed.history().size());
        } else if (crowd != null) {
            dissolve(crowd);
        }
    }

    void leave(Object key, Waiting waiting, boolean isRuledOut) {
        Crowd crowd = crowds.get(key);
        if (crowd != null) {
            crowd.leave(waiting, feed.history().size(), isRuledOut);
            if (crowd.departed() > MAX_DEPARTED + 3 * crowd.size()) {
                dissolve(crowd);
            } else {
                dropIfSmall(crowd);
            }
        }
    }

    private void dissolve(Crowd crowd) {
        all.values().stream()
                .filter(one -> one.identity.crowd().equals(crowd))
                .toList()
                .forEach(this::releaseAll);
        crowds.remove(crowd.key());
    }

    private void dropIfSmall(Crowd crowd) {
        if (crowd.size() <= leastCrowd / 4 && !crowd.hasPutOff()) {
            crowds.remove(crowd.key(), crowd);
        }
    }

    /** Whether the matches of the feed's latest entry, which has this key, are put off. */
    boolean putOff(Object key, Entry entry, Selector.View view) {
        Crowd crowd = crowds.get(key);
        Monitor any = crowd == null ? null : crowd.anyMonitor();
        if (crowd == null
                || any == null
                || !sequel.scopes().stream()
                        .allMatch(scope -> any.host().isAloneIn(feed.location(), scope, VectorClock.EMPTY))) {
            return false;
        }
        String[] values = new String[sequel.liveBinders().size()];
        Arrays.setAll(
                values, i -> Data.text(view.bound(entry, sequel.liveBinders().get(i))));
        Identity identity = new Identity(crowd, Selector.key(values));
        Deferral same = all.get(identity);
        if (same != null) {
            releaseAll(same);
            return false;
        }
        int firstBinder = sequel.firstBinder();
        Variables shared = slot -> slot < firstBinder ? any.get(slot) : view.bound(entry, slot - firstBinder);
        Deferral deferral = new Deferral(identity, entry, view, feed.history().size() - 1, shared);
        all.put(identity, deferral);
        crowd.putOff(deferral.position);
        stages.get(0).add(deferral);
        if (until != null
                && until.stage.shared().stream()
                        .allMatch(part -> isSpeltPlainly(part.value().datum(shared)))) {
            deferral.hasUntil = true;
            until.add(deferral);
        }
        if (all.size() > MAX_DEFERRALS) {
            releaseAll(all.values().iterator().next());
        }
        return true;
    }

    private void advance(Deferral deferral) {
        unlist(deferral);
        deferral.since = feed.history().size() - 1;
        stages.get(++deferral.stage).add(deferral);
    }

    // Backwards, as the last task scheduled runs first, and the oldest match makes the best witness.
    private void wake(List<Deferral> woken, Entry entry, Selector.View view) {
        List<Sequel.Part> own = sequel.stages().get(stages.size() - 1).own();
        Object ownKey = keyOf(own, entry, view);
        for (int i = woken.size() - 1; i >= 0; i--) {
            Deferral deferral = woken.get(i);
            release(deferral, deferral.identity.crowd().withOwnKey(ownKey), !own.isEmpty());
            if (own.isEmpty()) {
                remove(deferral);
            }
        }
    }

    private void ruleOut(List<Deferral> woken, Entry entry, Selector.View view) {
        if (requireNonNull(until).stage.shared().stream()
                .allMatch(part -> isSpeltPlainly(view.compared(entry, part.position())))) {
            woken.forEach(this::remove);
        }
    }

    private void releaseAll(Deferral deferral) {
        release(deferral, deferral.identity.crowd().all(), false);
        remove(deferral);
    }

    private void release(Deferral deferral, List<Crowd.Member> members, boolean goesOn) {
        for (int i = members.size() - 1; i >= 0; i--) {
            Crowd.Member member = members.get(i);
            if (member.waitedFor(deferral.position)
                    && !(sequel.keepsUntil() && deferral.stage == 0 && member.isRuledOutAfter(deferral.position))
                    && !deferral.released.contains(member)
                    && op.pattern().fits(member.monitor(), deferral.entry, deferral.view)) {
                if (goesOn) {
                    deferral.released = deferral.released.isEmpty() ? new HashSet<>() : deferral.released;
                    deferral.released.add(member);
                }
                matcher.match(member.monitor(), deferral.entry, Stamp.of(deferral.entry), deferral.view);
            }
        }
    }

    private void unlist(Deferral deferral) {
        stages.get(deferral.stage).remove(deferral);
        if (deferral.hasUntil) {
            deferral.hasUntil = false;
            requireNonNull(until).remove(deferral);
        }
    }

    private void remove(Deferral deferral) {
        unlist(deferral);
        all.remove(deferral.identity);
        deferral.identity.crowd().settle(deferral.position);
        dropIfSmall(deferral.identity.crowd());
    }

    /** Its program has stopped. */
    void close() {
        Stream.concat(stages.stream(), Stream.ofNullable(until))
                .forEach(index -> feed.listeners().remove(index.stage.selector(), index));
    }
}
