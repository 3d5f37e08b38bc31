package io.mdpi.calculus;

/**
 * A step of the preLTS.
 *
 * @param rules the rules of its derivation, such as {@code Com1(OutP, InP)}
 */
record Transition(String rules, Action action, Configuration target) {}
