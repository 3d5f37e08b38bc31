package io.mdpi.runtime.split;

import static java.util.Objects.requireNonNull;

import io.mdpi.runtime.code.Code;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Which lanes run which program. That never changes while a program is deployed, and so is part of a checkpoint. */
public final class Division {
    private static final int REMEMBERED_NAMES = 1000;

    private final int lanes;
    private final long seed;
    private final Map<String, Assignment> byId = new LinkedHashMap<>();
    private final Map<String, Code> codes = new HashMap<>();

    /** A contract that is deployed again goes back to the lane that has kept its past. */
    private final Map<String, Integer> laneOfName = new LinkedHashMap<>();

    /** New programs go to so many lanes. The seed is that of the keys' hashes. */
    public Division(int lanes, long seed) {
        this.lanes = lanes;
        this.seed = seed;
    }

    /** {@code isInFirstLane} if a checkpoint has its monitors there. */
    public void assign(Code code, boolean isInFirstLane) {
        codes.putIfAbsent(code.id(), code);
        Assignment assigned = byId.get(code.id());
        if (assigned == null) {
            assigned = isInFirstLane || lanes == 1
                    ? Assignment.FIRST_LANE
                    : ContractKey.of(code) != null ? new Assignment(0, lanes) : new Assignment(laneFor(code.name()), 1);
            byId.put(code.id(), assigned);
        }
        if (assigned.count() == 1 && lanes > 1) {
            laneOfName.put(code.name(), assigned.first());
        }
        if (laneOfName.size() > byId.size() + REMEMBERED_NAMES) {
            laneOfName.remove(laneOfName.keySet().iterator().next());
        }
    }

    private int laneFor(String name) {
        int earlier = laneOfName.getOrDefault(name, lanes);
        // From the last, as the first lane also counts the entries and serves other nodes.
        return earlier < lanes
                ? earlier
                : IntStream.iterate(lanes - 1, lane -> lane >= 0, lane -> lane - 1)
                        .boxed()
                        .min(Comparator.comparingLong(
                                lane -> Collections.frequency(byId.values(), new Assignment(lane, 1))))
                        .orElseThrow();
    }

    public void remove(String id) {
        byId.remove(id);
        codes.remove(id);
    }

    /** Null if it is not deployed. */
    public @Nullable Code code(String id) {
        return codes.get(id);
    }

    /** Whether some program has other lanes than it would be given now. */
    public boolean isOutdated() {
        return codes.values().stream().anyMatch(code -> {
            Assignment assigned = requireNonNull(byId.get(code.id()));
            return assigned.end() > lanes || (assigned.count() < lanes && ContractKey.of(code) != null);
        });
    }

    /** How many lanes its programs need. */
    public int lanesInUse() {
        return byId.values().stream().mapToInt(Assignment::end).max().orElse(1);
    }

    public Share shareOf(Code code, int lane) {
        return new Share(code, byId.getOrDefault(code.id(), Assignment.FIRST_LANE), lane, seed);
    }

    public void save(BytesOut out) {
        out.varint(byId.size());
        byId.forEach((id, assigned) -> out.text(id).varint(assigned.first()).varint(assigned.count()));
    }

    public void restore(BytesIn in, int savedLanes) {
        for (int left = in.count(); left > 0; left--) {
            String id = in.text();
            int first = in.below(savedLanes);
            byId.put(id, new Assignment(first, Math.max(1, in.below(savedLanes - first + 1))));
        }
    }

    /** Forgets the programs of a checkpoint that were not deployed again. */
    public void dropUndeployed() {
        byId.keySet().retainAll(codes.keySet());
    }
}
