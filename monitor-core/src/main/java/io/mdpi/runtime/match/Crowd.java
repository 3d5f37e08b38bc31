package io.mdpi.runtime.match;

import static java.util.Objects.requireNonNull;

import io.mdpi.runtime.code.Sequel;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.Waiting;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The many monitors that wait at one query under one key, with those that have left but were there for a match which is put off. */
final class Crowd {
    private static final long STILL_HERE = Long.MAX_VALUE;
    private static final int LEAST_SWEEP = 64;

    private final Object key;
    private final List<Sequel.Part> own;
    private final Map<Object, List<Member>> byOwnKey = new LinkedHashMap<>();
    private final Map<Waiting, Member> present = new HashMap<>();

    /** The positions of the entries whose matches are put off. */
    private final NavigableSet<Long> putOff = new TreeSet<>();

    private @Nullable Monitor newest;
    private int departed;
    private int sweepAt = LEAST_SWEEP;

    /** It waited for the entries from one position up to another. */
    static final class Member {
        private final Monitor monitor;
        private final long from;
        private long to = STILL_HERE;
        private boolean wasRuledOut;

        private Member(Monitor monitor, long from) {
            this.monitor = monitor;
            this.from = from;
        }

        Monitor monitor() {
            return monitor;
        }

        boolean waitedFor(long position) {
            return from <= position && position < to;
        }

        /** Whether an entry of the query's {@code until} pattern has come after this position. */
        boolean isRuledOutAfter(long position) {
            return wasRuledOut && to > position + 1;
        }
    }

    /** Its members are found by the parts that are their {@code own} in the key of a later query. */
    Crowd(Object key, List<Sequel.Part> own) {
        this.key = key;
        this.own = own;
    }

    Object key() {
        return key;
    }

    void join(Waiting waiting, long position) {
        Member member = new Member(waiting.monitor(), position);
        present.put(waiting, member);
        newest = member.monitor;
        byOwnKey.computeIfAbsent(Deferrals.keyOf(own, member.monitor), unused -> new ArrayList<>(1))
                .add(member);
    }

    void leave(Waiting waiting, long position, boolean isRuledOut) {
        Member member = requireNonNull(present.remove(waiting));
        member.to = position;
        member.wasRuledOut = isRuledOut;
        if (++departed >= sweepAt) {
            sweep();
        }
    }

    /** Forgets those that have left, unless a match is put off for them. */
    void sweep() {
        byOwnKey.values().forEach(members -> members.removeIf(member -> member.to != STILL_HERE && !isNeeded(member)));
        byOwnKey.values().removeIf(List::isEmpty);
        departed = byOwnKey.values().stream().mapToInt(List::size).sum() - present.size();
        sweepAt = LEAST_SWEEP + 2 * departed + present.size();
    }

    private boolean isNeeded(Member member) {
        Long position = putOff.ceiling(member.from);
        return position != null && position < member.to;
    }

    void putOff(long position) {
        putOff.add(position);
    }

    void settle(long position) {
        putOff.remove(position);
    }

    /** In their order of arrival. */
    List<Member> withOwnKey(Object ownKey) {
        return byOwnKey.getOrDefault(ownKey, List.of());
    }

    /** One that has the key; null if all have left. */
    @Nullable
    Monitor anyMonitor() {
        return present.isEmpty() ? null : newest;
    }

    List<Member> all() {
        return byOwnKey.values().stream().flatMap(List::stream).toList();
    }

    int size() {
        return present.size();
    }

    int departed() {
        return departed;
    }

    boolean hasPutOff() {
        return !putOff.isEmpty();
    }
}
