package io.mdpi.calculus;

/** A system has grown past a bound, so the question about it stays undecided. */
final class TooLarge extends RuntimeException {
    TooLarge(String bound) {
        super(bound, null, false, false);
    }
}
