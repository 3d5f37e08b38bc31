/**
 * The terms of mDPi, named as in "Distributed System Contract Monitoring" by Francalanza, Gauci and Pace, with the
 * extensions that contracts compile to. docs/calculus.md gives their text and meaning.
 */
@NullMarked
package io.mdpi.term;

import org.jspecify.annotations.NullMarked;
