package io.mdpi.runtime.split;

import io.mdpi.history.KeyPart;
import io.mdpi.history.LookBack;
import io.mdpi.history.ShapeCache;
import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.code.Ref;
import io.mdpi.runtime.code.Variables;
import io.mdpi.table.LongTable;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The matches of one program that one lane looks for: all, none, or those of some keys. */
public final class Share {
    private final Code code;
    private final Assignment assignment;
    private final int lane;
    private final KeyPart part;
    private final long seed;
    private final @Nullable ContractKey key;
    private final ShapeCache<int[]> keyFields = new ShapeCache<>(this::keyFieldsIn);
    private @Nullable LongTable suspects;
    private long @Nullable [] tagsOfSuspects;

    Share(Code code, Assignment assignment, int lane, long seed) {
        this.code = code;
        this.assignment = assignment;
        this.lane = lane;
        this.seed = seed;
        part = assignment.count() == 1 ? KeyPart.ALL : new KeyPart(lane - assignment.first(), assignment.count());
        key = ContractKey.of(code);
    }

    public Code code() {
        return code;
    }

    public @Nullable ContractKey key() {
        return key;
    }

    public long seed() {
        return seed;
    }

    /** Its keys in a live run. */
    public KeyPart part() {
        return part;
    }

    /** The same need for just its own keys, if all the absences that have it search by the contract's key and no more. */
    public LookBack.Need narrowed(LookBack.Need need) {
        ContractKey byKey = key;
        boolean searchesByKey = byKey != null
                && code.ops().stream()
                        .allMatch(op -> !(op instanceof Op.Absent absence)
                                || !absence.pattern().form().equals(need.selector())
                                || absence.pattern()
                                        .keys()
                                        .equals(byKey.variables().stream()
                                                .<@Nullable Ref>map(variable -> code.liveAt(op, variable))
                                                .toList()));
        return searchesByKey ? need.within(part) : need;
    }

    public boolean isEmpty() {
        return !assignment.includes(lane);
    }

    /** Whether it has every key. */
    boolean isWhole() {
        return suspects == null && assignment.count() == 1;
    }

    /** Leaves out all keys but those with these hashes. */
    public void narrowTo(LongTable hashes) {
        suspects = hashes;
        long[] bits = new long[(Character.MAX_VALUE + 1) / Long.SIZE];
        IntStream.concat(IntStream.of(KeyTags.UNKNOWN), hashes.keys(row -> true).mapToInt(KeyTags::tagOf))
                .forEach(tag -> bits[tag / Long.SIZE] |= 1L << tag);
        tagsOfSuspects = bits;
    }

    /** False only if no key of its own has this tag. */
    boolean mayHaveTag(int tag) {
        return tagsOfSuspects == null || (tagsOfSuspects[tag / Long.SIZE] & 1L << tag) != 0;
    }

    /** How many keys it was narrowed to, if it was. */
    public Optional<Integer> suspects() {
        return Optional.ofNullable(suspects).map(LongTable::size);
    }

    public boolean hasKey(long hash) {
        return suspects != null ? suspects.contains(hash) : assignment.laneOf(hash) == lane;
    }

    /** Whether a match that begins with this entry is its own. */
    public boolean begins(Entry entry) {
        if (isWhole()) {
            return true;
        }
        int[] positions = keyFields.get(entry.shape());
        return hasKey(positions.length == 0 ? 0 : ContractKey.hash(entry, positions, seed));
    }

    /** Whether a monitor that has come from another node is its own. */
    public boolean owns(Op op, Variables monitor) {
        return hasKey(key == null || isWhole() ? 0 : key.hash(code, op, monitor, seed));
    }

    int[] keyFieldsIn(Shape shape) {
        return key == null ? new int[0] : key.fieldsIn(shape);
    }
}
