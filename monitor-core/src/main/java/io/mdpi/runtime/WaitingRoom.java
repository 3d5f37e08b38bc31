package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All the monitors that wait at one site, under a cap. Past it, the program that has the most loses its oldest. */
final class WaitingRoom {
    private static final int MAX_SPARED = 1000;

    private final int cap;
    private final Map<Code, Line> lines = new LinkedHashMap<>();
    private int size;
    private int undecided;

    /** The monitors of one program, oldest first. */
    static final class Line {
        private final WaitingRoom room;
        private @Nullable Waiting oldest;
        private @Nullable Waiting newest;
        private int size;
        private boolean reported;

        private Line(WaitingRoom room) {
            this.room = room;
        }
    }

    WaitingRoom(int cap) {
        this.cap = cap;
    }

    void add(Waiting waiting) {
        Code code = waiting.monitor().code;
        Line line = code.recentLine;
        if (line == null || line.room != this) {
            line = lines.computeIfAbsent(code, unused -> new Line(this));
            code.recentLine = line;
        }
        waiting.line = line;
        waiting.older = line.newest;
        if (line.newest == null) {
            line.oldest = waiting;
        } else {
            line.newest.newer = waiting;
        }
        line.newest = waiting;
        line.size++;
        undecided += waiting.isUndecided() ? 1 : 0;
        if (++size > cap) {
            dropOldest(Collections.max(lines.values(), Comparator.comparingInt(one -> one.size)));
        }
    }

    // A monitor that has read nothing starts all of its contract's matches, so it is the last to go.
    private void dropOldest(Line line) {
        Waiting victim = requireNonNull(line.oldest);
        for (int spared = 0; victim.monitor().trail == null && victim.newer != null && spared < MAX_SPARED; spared++) {
            victim = victim.newer;
        }
        Monitor dropped = victim.leave();
        Engine engine = dropped.site.engine();
        if (line.reported) {
            engine.countLoss();
        } else {
            line.reported = true;
            engine.lose("more than " + cap + " monitors wait at " + dropped.site.place()
                    + ", so the oldest partial matches of " + dropped.code.name()
                    + " are dropped; bound it with within, or raise --max-waiting");
        }
    }

    void remove(Waiting waiting) {
        Line line = requireNonNull(waiting.line);
        if (waiting.older == null) {
            line.oldest = waiting.newer;
        } else {
            waiting.older.newer = waiting.newer;
        }
        if (waiting.newer == null) {
            line.newest = waiting.older;
        } else {
            waiting.newer.older = waiting.older;
        }
        waiting.older = null;
        waiting.newer = null;
        line.size--;
        undecided -= waiting.isUndecided() ? 1 : 0;
        size--;
    }

    /** Sends a program's monitors away. */
    void clear(Code code) {
        Line line = lines.remove(code);
        code.recentLine = null;
        while (line != null && line.oldest != null) {
            line.oldest.leave();
        }
    }

    int size() {
        return size;
    }

    int undecided() {
        return undecided;
    }

    List<Waiting> all() {
        List<Waiting> all = new ArrayList<>(size);
        for (Line line : lines.values()) {
            for (Waiting waiting = line.oldest; waiting != null; waiting = waiting.newer) {
                all.add(waiting);
            }
        }
        return all;
    }
}
