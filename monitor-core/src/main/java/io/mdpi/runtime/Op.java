package io.mdpi.runtime;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** A term, ready to execute. A monitor that travels names its operation by number, and carries no code. */
abstract class Op {
    int number;
    int frameSize;

    /** The slots that this or a later operation reads. Only these travel, or tell two waiting monitors apart. */
    int[] live = {};

    /** Of those, the ones that may go to another location or into a verdict. */
    BitSet leaving = new BitSet();

    /** Takes the monitor's next step, and returns the one after it, or null when it has ended, left or now waits. */
    abstract @Nullable Op run(Monitor monitor);
}
