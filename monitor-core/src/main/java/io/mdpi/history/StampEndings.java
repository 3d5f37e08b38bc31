package io.mdpi.history;

import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Timebase;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what stamps in a row have in common: all that follows their time. That is most of the bytes of a monitor. Threads share this without a lock, since a record is safe to
 * publish in any way.
 */
final class StampEndings {
    private static final int SLOTS = 256;
    private static final @Nullable Ending[] ENDINGS = new Ending[SLOTS];
    private static final @Nullable Timebase[] TIMEBASES = new Timebase[SLOTS];

    @SuppressWarnings("ArrayRecordComponent")
    private record Ending(Stamp of, byte[] bytes) {
        // Clocks that are equal may still know of different traces.
        @SuppressWarnings("ReferenceEquality")
        boolean fits(Stamp stamp) {
            return of.timeSource() == stamp.timeSource()
                    && of.clock() == stamp.clock()
                    && of.timebase() == stamp.timebase()
                    && of.channel().equals(stamp.channel())
                    && of.sender().equals(stamp.sender());
        }
    }

    private StampEndings() {}

    static void write(BytesOut out, Stamp stamp) {
        int slot = (31 * stamp.location().hashCode() + stamp.channel().hashCode()) & (SLOTS - 1);
        Ending known = ENDINGS[slot];
        if (known != null && known.fits(stamp)) {
            out.raw(known.bytes(), 0, known.bytes().length);
            return;
        }
        int start = out.length();
        stamp.clock().writeWithTraces(out.varint(stamp.timeSource()));
        stamp.timebase().write(out.text(stamp.channel()).text(stamp.sender()));
        // A clock with counts is seldom the next stamp's too.
        if (stamp.clock().counts().isEmpty()) {
            ENDINGS[slot] = new Ending(stamp, Arrays.copyOfRange(out.array(), start, out.length()));
        }
    }

    /** An equal timebase, and mostly the same object as the last time, so that waiting monitors share it. */
    static Timebase shared(String location, Timebase read) {
        int slot = location.hashCode() & (SLOTS - 1);
        Timebase known = TIMEBASES[slot];
        if (known != null && known.equals(read)) {
            return known;
        }
        TIMEBASES[slot] = read;
        return read;
    }
}
