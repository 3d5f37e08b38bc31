package io.mdpi.runtime.prefilter;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Order;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.split.ContractKey;
import io.mdpi.runtime.split.KeyTags;
import io.mdpi.runtime.split.Share;
import io.mdpi.term.Term;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.stream.Collectors;

/**
 * Spares a replay the monitors of nearly all keys. In a healthy recording hardly any match is ever complete, and yet each one that
 * begins costs a monitor.
 *
 * <ol>
 *   <li>It reads the traces once, merged by time, and decodes no more of an entry than the hash of its {@link ContractKey key}.
 *   <li>For each key, {@link KeyStates} follows an {@link Outline} of the contract in a few longs. Whenever that cannot tell, it
 *       assumes that a match goes on.
 *   <li>The keys for which a match may be complete become the lane's {@link Share}. The replay then runs as ever, on their entries
 *       alone, so all verdicts still come from monitors.
 * </ol>
 *
 * <p>It gives a contract up, which leaves it all its keys, when that would take too much memory or save little, and when a clock
 * was set, an entry is late or a trace was begun again.
 */
public final class Prefilter {
    private static final int ROWS_PER_REVIEW = 1 << 16;
    private static final long MAX_BYTES = 4L << 30;

    private final Eras eras;
    private final List<KeyStates> contracts = new ArrayList<>();
    private final Map<String, TraceScan> scans = new LinkedHashMap<>();
    private final long maxBytes;

    /** What was read of a trace. A service may add more, of which the suspects know nothing. */
    public record Extent(long trace, long entries, KeyTags tags) {}

    public Prefilter(List<Share> shares, Order order, long maxBytes) {
        this.maxBytes = Math.min(MAX_BYTES, maxBytes);
        eras = new Eras(order);
        for (Share share : shares) {
            ContractKey key = share.key();
            Outline outline = key == null || share.isEmpty() || hasUnorderedMatches(share.code())
                    ? null
                    : Outline.of(requireNonNull(share.code().contract()), key);
            if (outline != null) {
                contracts.add(new KeyStates(share, outline, eras));
            }
        }
    }

    private static boolean hasUnorderedMatches(Code code) {
        return code.ops().stream()
                .anyMatch(op -> op instanceof Op.SetI set && set.alignment() == Term.Alignment.AROUND);
    }

    /** Narrows the shares that it can. Returns how far the traces may be read for those, or nothing if there are none. */
    public Map<String, Extent> run(TraceStore store, List<String> locations) {
        try {
            for (String location : contracts.isEmpty() ? List.<String>of() : locations) {
                scans.put(
                        location,
                        new TraceScan(
                                location,
                                store.open(location),
                                eras,
                                contracts,
                                scans,
                                new KeyTags(maxBytes / 4 / locations.size())));
            }
            if (!scans.values().stream().allMatch(TraceScan::begin) || !merge()) {
                return Map.of();
            }
            contracts.stream().filter(states -> !states.hasGivenUp()).forEach(KeyStates::conclude);
            return scans.entrySet().stream()
                    .collect(Collectors.toMap(
                            Map.Entry::getKey, scan -> scan.getValue().extent()));
        } finally {
            scans.values().forEach(TraceScan::close);
        }
    }

    /** Whether some contract has been followed to the end. */
    private boolean merge() {
        PriorityQueue<TraceScan> ready =
                new PriorityQueue<>((one, other) -> Long.compare(one.nextTime(), other.nextTime()));
        scans.values().stream().filter(TraceScan::load).forEach(ready::add);
        int rows = 0;
        while (!ready.isEmpty() && eras.isSteady()) {
            TraceScan first = ready.remove();
            rows += first.deliverUpTo(
                    ready.isEmpty() ? Long.MAX_VALUE : ready.element().nextTime());
            if (first.load()) {
                ready.add(first);
            }
            if (rows >= ROWS_PER_REVIEW) {
                rows = 0;
                if (!review()) {
                    return false;
                }
            }
        }
        return eras.isSteady() && !contracts.stream().allMatch(KeyStates::hasGivenUp);
    }

    /** Gives up what is not worth it, and returns whether anything is left. */
    private boolean review() {
        contracts.stream().filter(KeyStates::isFutile).forEach(KeyStates::giveUp);
        while (contracts.stream().mapToLong(KeyStates::bytes).sum() > maxBytes) {
            Collections.max(contracts, Comparator.comparingLong(KeyStates::bytes))
                    .giveUp();
        }
        return !contracts.stream().allMatch(KeyStates::hasGivenUp);
    }
}
