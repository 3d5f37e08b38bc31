package io.mdpi.exercise;

import io.mdpi.storage.TextHash;
import io.mdpi.table.LongTable;
import io.mdpi.value.Numerals;

/**
 * Finds out whether two steps ever have the same value for a variable. It keeps hashes only until they do, which is
 * usually at once, or until one step has had too many values to tell. From then on it costs nothing.
 */
final class SharedValue {
    static final int MAX_VALUES = 10_000;

    final Side first = new Side();
    final Side later = new Side();
    private boolean isOver;

    /** Whether both steps have had values, and surely none in common. */
    boolean isNeverShared() {
        return !isOver && first.hashes.size() > 0 && later.hashes.size() > 0;
    }

    /** The hashes of one step's values. */
    final class Side {
        private LongTable hashes = new LongTable(0);

        boolean isOver() {
            return isOver;
        }

        void add(String text) {
            // A text's own hash is too short: among so many values, two would often seem the same.
            long hash = TextHash.of(Numerals.canonical(text), 0);
            if (isOver || hashes.contains(hash)) {
                return;
            } else if (hashes.size() == MAX_VALUES || (equals(first) ? later : first).hashes.contains(hash)) {
                isOver = true;
                first.hashes = new LongTable(0);
                later.hashes = new LongTable(0);
                return;
            }
            hashes.add(hash);
        }
    }
}
