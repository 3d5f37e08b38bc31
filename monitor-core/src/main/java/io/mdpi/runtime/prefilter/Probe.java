package io.mdpi.runtime.prefilter;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.contract.Expr;
import io.mdpi.contract.Step;
import io.mdpi.runtime.code.FieldCondition;
import io.mdpi.runtime.split.ContractKey;
import io.mdpi.runtime.split.Share;
import io.mdpi.term.Id;
import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Shape;
import io.mdpi.value.Data;
import io.mdpi.value.Numerals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Tells what the entries of one shape and one location may mean to one contract, as a mask of bits. */
final class Probe {
    /** The entry's key needs monitors, whatever else happens. The bits below are the steps that it may match. */
    static final long SUSPECT = 1L << Outline.MAX_PLACES;

    private static final int GUARDS = Outline.MAX_PLACES + 1;
    private static final int SETTLING = GUARDS + Outline.MAX_GUARDS;

    private final Share share;
    private final int number;
    private final int[] keyFields;
    private final List<Conditional> conditionals = new ArrayList<>();
    private final int[] numericFields;
    private final boolean needsValues;
    private final long seed;
    private long always;

    @SuppressWarnings("ArrayRecordComponent")
    private record Conditional(long bits, FieldCondition condition, int[] positions) {}

    /** {@code number} is the contract's, among those of the prefilter. */
    Probe(KeyStates states, int number, String location, Shape shape, List<String> locations) {
        this.number = number;
        share = states.share();
        Contract contract = requireNonNull(states.share().code().contract());
        ContractKey key = requireNonNull(states.share().key());
        Outline outline = states.outline();
        keyFields = key.fieldsIn(shape);
        for (int bit = 0; bit < outline.places().size(); bit++) {
            Step step = outline.places().get(bit).step();
            if (step != null) {
                add(1L << bit, new EventTest(step.event(), step.arrival().bound(), contract), location, shape);
            }
        }
        for (int i = 0; i < outline.guards().size(); i++) {
            Outline.Guard guard = outline.guards().get(i);
            Step next = outline.places().get(guard.place()).step();
            boolean settles = next != null
                    && locations.stream()
                            .allMatch(other -> other.equals(location) || !EventTest.mayBeAt(next.event(), other));
            long bits = 1L << (GUARDS + i) | (settles ? 1L << (SETTLING + i) : 0);
            add(bits, new EventTest(guard.event(), Set.copyOf(key.variables()), contract), location, shape);
        }
        numericFields = contract.events().stream()
                .flatMapToInt(event -> numericFields(event, shape, outline.numeric()))
                .distinct()
                .toArray();
        needsValues = numericFields.length > 0 || !conditionals.isEmpty();
        seed = states.share().seed();
    }

    private void add(long bits, EventTest test, String location, Shape shape) {
        int[] positions = test.positions(location, shape);
        FieldCondition condition = test.condition();
        if (positions != null && condition != null) {
            conditionals.add(new Conditional(bits, condition, positions));
        } else if (positions != null) {
            always |= bits;
        }
    }

    private static IntStream numericFields(Expr.Event event, Shape shape, Set<String> numeric) {
        int[] positions = event.positionsIn(shape);
        return positions == null
                ? IntStream.empty()
                : IntStream.range(0, positions.length)
                        .filter(i -> event.fields().get(i).value() instanceof Id.Var variable
                                && numeric.contains(variable.text()))
                        .map(i -> positions[i]);
    }

    /** Whether such entries can matter at all. */
    boolean isOfUse() {
        return always != 0 || needsValues;
    }

    int contract() {
        return number;
    }

    boolean hasKeyOf(Probe other) {
        return Arrays.equals(keyFields, other.keyFields);
    }

    /** Whether the key is this lane's. */
    boolean isOwn(long key) {
        return share.hasKey(key);
    }

    /** The guards that an entry with this mask surely matches, as bits by their numbers. */
    static int guardsIn(long mask) {
        return (int) (mask >>> GUARDS) & ((1 << Outline.MAX_GUARDS) - 1);
    }

    /** Whether the step after the guard is at this location alone, so that each later entry for it is after this one. */
    static boolean settles(long mask, int guard) {
        return (mask & 1L << (SETTLING + guard)) != 0;
    }

    /** As {@link ContractKey#quickHash}. */
    long quickHash(EntryRun run, int entry) {
        return ContractKey.quickHash(run, entry, keyFields, seed);
    }

    long hash(Entry entry) {
        return ContractKey.hash(entry, keyFields, seed);
    }

    /** Whether a key with the same hash may still differ, as the texts 1.1 and 1.10 do. */
    boolean hasUnusualKey(Entry entry) {
        for (int field : keyFields) {
            String text = entry.values().get(field).text();
            if (!Numerals.canonical(text).equals(text)) {
                return true;
            }
        }
        return false;
    }

    long maskOf(EntryRun run, int entry) {
        return needsValues || run.hasUnreadable() ? maskOf(run.decode(entry)) : always;
    }

    private long maskOf(Entry entry) {
        if (entry.hasUnreadable()) {
            return SUSPECT;
        }
        for (int field : numericFields) {
            // Monitors must meet it, since a comparison with what is no number gives a warning.
            String text = entry.values().get(field).text();
            if (!EventTest.isPlainNumber(text) && !Data.isNull(text)) {
                return SUSPECT;
            }
        }
        long mask = always;
        for (int i = 0; i < conditionals.size(); i++) {
            Conditional one = conditionals.get(i);
            mask |= one.condition().holds(entry.values(), one.positions()) ? one.bits() : 0;
        }
        return mask;
    }
}
