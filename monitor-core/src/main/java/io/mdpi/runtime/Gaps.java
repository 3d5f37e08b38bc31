package io.mdpi.runtime;

import io.mdpi.history.Stamp;
import io.mdpi.trace.TraceRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The places in one trace where entries are missing, or could not be read whole. */
final class Gaps {
    private static final int MAX_GAPS = 10_000;

    /** Later than any trace's time, yet safe to subtract from. */
    private static final long FOR_EVER = Long.MAX_VALUE - 1;

    private final List<Gap> gaps = new ArrayList<>();
    private final List<Gap> blindSpots = new ArrayList<>();
    private boolean lastIsOpen;

    /** The lost entries lie between these two moments; with a channel, they were all on it. */
    private record Gap(
            Stamp earliest, Stamp latest, @Nullable String channel) {}

    /** A gap that begins now. It lasts until the trace shows a later time. */
    void open(Stamp now, long nextIndex, long skippedIndexes) {
        Stamp earliest = lastIsOpen
                ? gaps.remove(gaps.size() - 1).earliest()
                : Stamp.moment(now.location(), nextIndex - 1, now.time(), now.timeSource());
        add(new Gap(
                earliest, Stamp.moment(now.location(), nextIndex + skippedIndexes, FOR_EVER, now.timeSource()), null));
        lastIsOpen = true;
    }

    /** Ends an open gap: the trace is whole again from this moment. */
    void close(Stamp now) {
        if (lastIsOpen) {
            lastIsOpen = false;
            Gap gap = gaps.remove(gaps.size() - 1);
            add(new Gap(
                    gap.earliest(),
                    Stamp.moment(now.location(), gap.latest().index(), now.time(), now.timeSource()),
                    null));
        }
    }

    /** A channel lacks entries from now on; with an empty one, those that did are whole again. */
    void blind(String channel, Stamp now) {
        if (channel.isEmpty()) {
            blindSpots.replaceAll(
                    gap -> gap.latest().time() == FOR_EVER ? new Gap(gap.earliest(), now, gap.channel()) : gap);
        } else if (blindSpots.stream()
                .noneMatch(gap -> channel.equals(gap.channel()) && gap.latest().time() == FOR_EVER)) {
            Stamp from = Stamp.moment(now.location(), now.index() - 1, now.time(), now.timeSource());
            blindSpots.add(new Gap(from, Stamp.moment(now.location(), FOR_EVER, FOR_EVER, now.timeSource()), channel));
        }
    }

    boolean isOpen() {
        return lastIsOpen;
    }

    void unreadable(Stamp entry) {
        add(new Gap(entry, entry, entry.channel()));
    }

    private void add(Gap gap) {
        if (gaps.size() == MAX_GAPS) {
            // The older half becomes one wide gap, which can only make verdicts more careful.
            List<Gap> older = gaps.subList(0, MAX_GAPS / 2);
            Gap last = older.get(older.size() - 1);
            String channel = older.stream().allMatch(one -> Objects.equals(one.channel(), last.channel()))
                    ? last.channel()
                    : null;
            Gap wide = new Gap(older.get(0).earliest(), last.latest(), channel);
            older.clear();
            gaps.add(0, wide);
        }
        gaps.add(gap);
    }

    /** Whether a lost entry on this channel may have been in the stretch. */
    boolean touch(Stretch stretch, String channel) {
        for (int i = gaps.size() - 1; i >= 0 && !stretch.isEarly(gaps.get(i).latest()); i--) {
            Gap gap = gaps.get(i);
            if ((gap.channel() == null || gap.channel().equals(channel)) && !stretch.isLate(gap.earliest())) {
                return true;
            }
        }
        return blindSpots.stream()
                .anyMatch(gap -> (channel.equals(gap.channel()) || TraceRecord.Gap.ALL_CHANNELS.equals(gap.channel()))
                        && !stretch.isEarly(gap.latest())
                        && !stretch.isLate(gap.earliest()));
    }
}
