package io.mdpi.calculus;

import io.mdpi.term.Term;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One of the parallel parts of a configuration: a prefix, a replication or a trace entity at a location. A monitor's is
 * wrapped in its context. {@link Atoms} makes one object for each, so identity is equality.
 */
final class Atom {
    final String place;

    /** The term, without the monitor's wrapping. */
    final Term term;

    /** The monitor's context; null for a process. */
    final @Nullable Context context;

    /** The same for atoms that differ only in which private names they use. */
    final int shape;

    /** Its private names, in the order in which the shape has them. */
    final List<String> privateNames;

    /** Tells apart the atoms of one shape, for sorting. */
    final int serial;

    /** The location and index that a monitor reads next. */
    record Context(String location, String index) {}

    Atom(String place, Term term, @Nullable Context context, int shape, List<String> privateNames, int serial) {
        this.serial = serial;
        this.place = place;
        this.term = term;
        this.context = context;
        this.shape = shape;
        this.privateNames = privateNames;
    }

    Action.Tag tag() {
        return context == null ? Action.Tag.PROCESS : Action.Tag.MONITOR;
    }

    /** The number that a name stands for, or -1. */
    static long indexOf(String name) {
        return !name.isEmpty() && name.length() < 18 && name.chars().allMatch(c -> c >= '0' && c <= '9')
                ? Long.parseLong(name)
                : -1;
    }
}
