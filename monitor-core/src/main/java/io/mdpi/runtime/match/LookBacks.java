package io.mdpi.runtime.match;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.History;
import io.mdpi.history.KeyPart;
import io.mdpi.history.LookBack;
import io.mdpi.past.PastStore;
import io.mdpi.runtime.state.Buckets;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** What one feed keeps of its past, for the absences that look back. */
public final class LookBacks {
    /** So many are kept though no program needs them, since a contract that is redeployed soon needs its own again. */
    private static final int MAX_UNUSED = 8;

    /** How late a monitor may come and still find all that an absence with a duration needs. */
    private static final long LATENESS_NANOS = TimeUnit.HOURS.toNanos(1);

    private final History history;
    private final Listeners listeners;
    private final PastStore store;
    private final Map<LookBack.Need, Used> used = new LinkedHashMap<>();
    private final Map<LookBack.Need, LookBack> unused = new LinkedHashMap<>();

    private Map<LookBack.Need, Long> reaches = Map.of();

    /** The table stays empty; it is what the listener is known by. */
    private record Used(LookBack lookBack, Buckets<?> table) {}

    LookBacks(History history, Listeners listeners, PastStore store) {
        this.history = history;
        this.listeners = listeners;
        this.store = store;
    }

    /** From now on it keeps what these need, each for so many nanoseconds, and no more. */
    public void keepFor(Map<LookBack.Need, Long> wanted) {
        // What has been kept for all keys may reach further back than the trace does.
        Map<LookBack.Need, Long> kept = new HashMap<>();
        wanted.forEach((need, nanos) -> {
            LookBack.Need whole = need.within(KeyPart.ALL);
            boolean keepsWhole = !used.containsKey(need) && (used.containsKey(whole) || unused.containsKey(whole));
            kept.merge(keepsWhole ? whole : need, nanos, Math::max);
        });
        reaches = kept;
        Set<LookBack.Need> needs = kept.keySet();
        for (LookBack.Need need : List.copyOf(used.keySet())) {
            if (!needs.contains(need)) {
                Used ended = requireNonNull(used.remove(need));
                listeners.remove(need.selector(), ended.table());
                ended.lookBack().markComplete(history.size());
                unused.put(need, ended.lookBack());
            }
        }
        needs.stream().filter(need -> !used.containsKey(need)).forEach(this::begin);
        while (unused.size() > MAX_UNUSED) {
            requireNonNull(unused.remove(unused.keySet().iterator().next())).delete();
        }
    }

    private void begin(LookBack.Need need) {
        LookBack earlier = unused.remove(need);
        Used begun = new Used(earlier != null ? earlier : new LookBack(need, store), new Buckets<>());
        begun.lookBack().catchUp(history);
        listeners.add(
                need.selector(),
                Listeners.Turn.FIRST,
                begun.table(),
                (entry, view) -> begun.lookBack().add(history.size() - 1, entry, view));
        used.put(need, begun);
    }

    /** Null when nothing is kept for this key, as in a replay. {@code part} is where to look first. */
    @Nullable
    LookBack find(LookBack.Need need, KeyPart part, Object key) {
        Used ofPart = part.count() > 1 ? used.get(need.within(part)) : null;
        Used found = ofPart != null && part.has(key) ? ofPart : used.get(need);
        return found == null ? null : found.lookBack();
    }

    /** Lets go of what no absence reaches from this time in the trace. */
    void tidy(long time) {
        reaches.forEach((need, nanos) -> requireNonNull(used.get(need))
                .lookBack()
                .loseWhile(entry -> time - entry.time() - LATENESS_NANOS > nanos));
    }

    void save(BytesOut out) {
        out.varint(unused.size());
        unused.values().forEach(lookBack -> lookBack.save(out));
        out.varint(used.size());
        for (Used one : used.values()) {
            one.lookBack().markComplete(history.size());
            one.lookBack().save(out);
        }
    }

    void restore(BytesIn in) {
        for (boolean inUse : List.of(false, true)) {
            for (int left = in.count(); left > 0; left--) {
                LookBack restored = LookBack.restore(in, store);
                unused.put(restored.need(), restored);
                if (inUse) {
                    begin(restored.need());
                }
            }
        }
    }

    void delete() {
        keepFor(Map.of());
        unused.values().forEach(LookBack::delete);
        unused.clear();
    }
}
