package io.mdpi.calculus;

import java.util.List;

/**
 * Whether two systems are weakly bisimilar.
 *
 * @param difference for {@code DIFFERENT}, moves that tell them apart; the last has no answer
 * @param bound for {@code UNDECIDED}, the bound that was reached; else empty
 */
public record Comparison(Answer answer, List<Move> difference, String bound, int firstStates, int secondStates) {
    public enum Answer {
        EQUIVALENT,
        DIFFERENT,
        UNDECIDED
    }

    public enum Side {
        FIRST,
        SECOND
    }

    /** One side does something, with silent steps before and after, and the other has so many ways to do the same. */
    public record Move(Side side, String label, int answers) {}
}
