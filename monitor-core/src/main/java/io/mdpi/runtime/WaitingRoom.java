package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All the monitors that wait at one site, oldest first, under a cap. */
final class WaitingRoom {
    private final int cap;
    private final Set<String> reported = new HashSet<>();
    private @Nullable Waiting oldest;
    private @Nullable Waiting newest;
    private int size;

    WaitingRoom(int cap) {
        this.cap = cap;
    }

    void add(Waiting waiting) {
        waiting.older = newest;
        if (newest == null) {
            oldest = waiting;
        } else {
            newest.newer = waiting;
        }
        newest = waiting;
        if (++size > cap) {
            dropOldest();
        }
    }

    // A monitor that has read nothing starts all of its contract's matches, so it is the last to go.
    private void dropOldest() {
        Waiting victim = requireNonNull(oldest);
        while (victim.monitor().trail == null && victim.newer != null) {
            victim = victim.newer;
        }
        Monitor dropped = victim.leave();
        Engine engine = dropped.site.engine();
        if (reported.add(dropped.code.id())) {
            engine.lose("more than " + cap + " monitors wait at " + dropped.site.place()
                    + ", so the oldest partial matches of " + dropped.code.name()
                    + " are dropped; bound it with within, or raise --max-waiting");
        } else {
            engine.countLoss();
        }
    }

    void remove(Waiting waiting) {
        if (waiting.older == null) {
            oldest = waiting.newer;
        } else {
            waiting.older.newer = waiting.newer;
        }
        if (waiting.newer == null) {
            newest = waiting.older;
        } else {
            waiting.newer.older = waiting.older;
        }
        waiting.older = null;
        waiting.newer = null;
        size--;
    }

    int size() {
        return size;
    }

    List<Waiting> where(Predicate<Waiting> test) {
        return Stream.iterate(oldest, Objects::nonNull, waiting -> waiting.newer)
                .filter(test)
                .toList();
    }
}
