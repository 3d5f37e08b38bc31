package io.mdpi.runtime.prefilter;

import io.mdpi.runtime.split.Share;
import io.mdpi.table.LongTable;
import io.mdpi.trace.VectorClock;
import java.util.stream.IntStream;

/**
 * Follows one contract's {@link Outline} for each key, and collects the <em>suspects</em>: the keys for which a match may be complete.
 *
 * <p>A key's state is a row of longs. The first has a bit for each place where matches may wait, and the watch of each guard.
 * Then come the time and the spot of one entry for each guard, and with windows the times at which the first and the last began.
 */
final class KeyStates {
    private static final long PLACES = Probe.SUSPECT - 1;
    private static final int WATCHES = Outline.MAX_PLACES + 2;

    // What is known of the matches that wait behind a guard.
    private static final int NONE_WAITS = 0;

    /** An entry that is after the remembered one is after the last entries of them all. */
    private static final int AFTER_ENTRY = 1;

    /** The remembered entry rules them all out, for each entry that is after it. */
    private static final int RULED_OUT = 2;

    /** One entry cannot stand for them, so they count as waiting for ever. */
    private static final int UNTOLD = 3;

    private final Share share;
    private final Outline outline;
    private final Eras eras;
    private final Outline.Move[][] moves;
    private final int[] guardOf;
    private final Outline.Guard[] guards;
    private final int windows;
    private final int width;
    private LongTable suspects = new LongTable(0);
    private LongTable rows;
    private long entries;
    private long entriesOfSuspects;
    private boolean hasGivenUp;

    // The entry that is being taken.
    private long time;
    private long spot;

    KeyStates(Share share, Outline outline, Eras eras) {
        this.share = share;
        this.outline = outline;
        this.eras = eras;
        moves = outline.places().stream()
                .map(place -> place.moves().toArray(Outline.Move[]::new))
                .toArray(Outline.Move[][]::new);
        guardOf = outline.places().stream().mapToInt(Outline.Place::guard).toArray();
        guards = outline.guards().toArray(Outline.Guard[]::new);
        windows = 1 + 2 * guards.length;
        width = windows + (outline.opensWindow() == 0 ? 0 : 2);
        rows = new LongTable(width);
    }

    Share share() {
        return share;
    }

    Outline outline() {
        return outline;
    }

    /** Takes the next entry in the order of time, with the mask that a {@link Probe} gave it. */
    void take(long key, long mask, long entryTime, long entrySpot, VectorClock clock) {
        if (hasGivenUp) {
            return;
        }
        entries++;
        int row = (mask & (outline.starts() | ~PLACES)) == 0 ? rows.find(key) : rows.add(key);
        if (row == LongTable.NONE) {
            return;
        }
        long before = rows.get(row, 0);
        if (before == Probe.SUSPECT) {
            entriesOfSuspects++;
        } else if ((mask & (before | outline.starts() | ~PLACES)) != 0) {
            time = entryTime;
            spot = entrySpot;
            long state = (mask & Probe.SUSPECT) != 0 ? Probe.SUSPECT : next(row, before, mask, clock);
            rows.set(row, 0, state);
            if (state == Probe.SUSPECT) {
                suspects.add(key);
            } else if (state == 0) {
                rows.remove(row);
            }
        }
    }

    /** See {@link LongTable#touch}. */
    long touch(long key) {
        return rows.touch(key);
    }

    // An entry at the edge of an absence does not count against it. So it first moves matches on, and only then rules
    // any out.
    private long next(int row, long before, long mask, VectorClock clock) {
        long fired = mask & (before | outline.starts()) & PLACES;
        long state = before;
        if (guards.length > 0) {
            fired = unshielded(row, before, fired, clock);
            for (int matched = Probe.guardsIn(mask); matched != 0; matched &= matched - 1) {
                state = meet(row, state, Integer.numberOfTrailingZeros(matched), mask, clock);
            }
        }
        if ((fired & outline.opensWindow()) != 0) {
            // With no match under way, no earlier window matters.
            rows.set(row, windows, (before & PLACES) == 0 ? time : rows.get(row, windows));
            rows.set(row, windows + 1, time);
        }
        for (; fired != 0; fired &= fired - 1) {
            for (Outline.Move move : moves[Long.numberOfTrailingZeros(fired)]) {
                if (width > windows && !mayFit(row, move)) {
                    continue;
                } else if (move.target() == Outline.NONE) {
                    return Probe.SUSPECT;
                }
                state = arrive(row, state, move.target());
            }
        }
        return state;
    }

    private boolean mayFit(int row, Outline.Move move) {
        return (move.least() == 0 || time - rows.get(row, windows) >= move.least())
                && time - rows.get(row, windows + 1) <= move.most();
    }

    private long unshielded(int row, long state, long fired, VectorClock clock) {
        long left = fired;
        for (int guard = 0; guard < guards.length; guard++) {
            long bit = 1L << guards[guard].place();
            if ((fired & bit) != 0 && watchOf(state, guard) == RULED_OUT && isAfterRemembered(row, guard, clock)) {
                left &= ~bit;
            }
        }
        return left;
    }

    /** The entry matches a guard's event. */
    private long meet(int row, long state, int number, long mask, VectorClock clock) {
        Outline.Guard guard = guards[number];
        int watch = watchOf(state, number);
        if (guard.kind() == Outline.Kind.BEFORE_FIRST) {
            // Without a limit in time the first such entry covers the most, and with one the last.
            return watch == NONE_WAITS || guard.nanos() < Long.MAX_VALUE
                    ? remember(row, state, number, RULED_OUT)
                    : state;
        } else if (watch != AFTER_ENTRY || !isAfterRemembered(row, number, clock)) {
            return state;
        }
        return guard.kind() == Outline.Kind.AFTER_LAST || Probe.settles(mask, number)
                ? with(state, number, NONE_WAITS) & ~(1L << guard.place())
                : remember(row, state, number, RULED_OUT);
    }

    private long arrive(int row, long before, int place) {
        long state = before | 1L << place;
        int guard = guardOf[place];
        if (guard == Outline.NONE) {
            return state;
        }
        int watch = watchOf(state, guard);
        boolean standsForAll = watch == NONE_WAITS
                || (watch == AFTER_ENTRY
                        && guards[guard].nanos() == Long.MAX_VALUE
                        && Eras.isSameEra(rows.get(row, 2 + 2 * guard), spot));
        return standsForAll ? remember(row, state, guard, AFTER_ENTRY) : with(state, guard, UNTOLD);
    }

    private boolean isAfterRemembered(int row, int guard, VectorClock clock) {
        return eras.isBefore(
                rows.get(row, 1 + 2 * guard), rows.get(row, 2 + 2 * guard), time, spot, clock, guards[guard].nanos());
    }

    private long remember(int row, long state, int guard, int watch) {
        rows.set(row, 1 + 2 * guard, time);
        rows.set(row, 2 + 2 * guard, spot);
        return with(state, guard, watch);
    }

    private static int watchOf(long state, int guard) {
        return (int) (state >>> (WATCHES + 2 * guard)) & UNTOLD;
    }

    private static long with(long state, int guard, int watch) {
        int shift = WATCHES + 2 * guard;
        return (state & ~((long) UNTOLD << shift)) | (long) watch << shift;
    }

    /** About how much memory it takes while its tables grow. */
    long bytes() {
        return hasGivenUp ? 0 : 3 * (rows.bytes() + suspects.bytes());
    }

    /** Whether so many of its entries have been suspects' that going on would save little. */
    boolean isFutile() {
        return entriesOfSuspects > entries / 2;
    }

    /** All keys get monitors. */
    void giveUp() {
        hasGivenUp = true;
        rows = new LongTable(0);
        suspects = new LongTable(0);
    }

    boolean hasGivenUp() {
        return hasGivenUp;
    }

    /** All entries have been taken. Narrows the share to the suspects, with the keys whose final absence still stands. */
    void conclude() {
        long ends = IntStream.range(0, moves.length)
                .filter(place -> outline.places().get(place).step() == null)
                .mapToLong(place -> 1L << place)
                .sum();
        if (ends != 0) {
            rows.keys(row -> (rows.get(row, 0) & ends) != 0).forEach(suspects::add);
        }
        share.narrowTo(suspects);
    }
}
