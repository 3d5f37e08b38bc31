package io.mdpi.runtime;

import io.mdpi.history.Stamp;
import io.mdpi.trace.Times;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The places in one trace where entries are missing, or could not be read whole. */
final class Gaps {
    private static final int MAX_GAPS = 10_000;

    /** Later than any trace's time, yet safe to add to. */
    private static final long FOR_EVER = Times.of(Times.LATEST);

    private final List<Gap> gaps = new ArrayList<>();

    private boolean lastIsOpen;

    /** The lost entries lie between these two moments; with a channel, they were all on it. */
    private record Gap(
            Stamp earliest, Stamp latest, @Nullable String channel, String cause) {}

    /** A gap that begins now. It lasts until the trace shows a later time. */
    void open(Stamp now, long nextIndex, long skippedIndexes, String cause) {
        Gap earlier = lastIsOpen ? gaps.remove(gaps.size() - 1) : null;
        add(new Gap(
                earlier != null ? earlier.earliest() : now.at(nextIndex - 1, now.time()),
                now.at(nextIndex + skippedIndexes, FOR_EVER),
                null,
                earlier != null ? earlier.cause() : cause));
        lastIsOpen = true;
    }

    /** Ends an open gap: the trace is whole again from this moment. */
    void close(Stamp now) {
        if (lastIsOpen) {
            lastIsOpen = false;
            Gap gap = gaps.remove(gaps.size() - 1);
            add(new Gap(gap.earliest(), now.at(gap.latest().index(), now.time()), null, gap.cause()));
        }
    }

    boolean isOpen() {
        return lastIsOpen;
    }

    void unreadable(Stamp entry) {
        add(new Gap(entry, entry, entry.channel(), "a field of " + entry.channel() + " could not be read"));
    }

    private void add(Gap gap) {
        if (gaps.size() == MAX_GAPS) {
            // The older half becomes one wide gap, which can only make verdicts more careful.
            List<Gap> older = gaps.subList(0, MAX_GAPS / 2);
            Gap last = older.get(older.size() - 1);
            String channel = older.stream().allMatch(one -> Objects.equals(one.channel(), last.channel()))
                    ? last.channel()
                    : null;
            Gap wide = new Gap(older.get(0).earliest(), last.latest(), channel, last.cause());
            older.clear();
            gaps.add(0, wide);
        }
        gaps.add(gap);
    }

    /** The cause of a gap that may hide an entry on this channel in the stretch; null if there is none. */
    @Nullable
    String touching(Stretch stretch, String channel) {
        for (int i = gaps.size() - 1; i >= 0 && !stretch.isEarly(gaps.get(i).latest()); i--) {
            Gap gap = gaps.get(i);
            if ((gap.channel() == null || gap.channel().equals(channel)) && !stretch.isLate(gap.earliest())) {
                return gap.cause();
            }
        }
        return null;
    }
}
