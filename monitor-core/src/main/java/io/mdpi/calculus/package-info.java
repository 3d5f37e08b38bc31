/**
 * The small-step semantics of mDPi, slow and obvious: the reference that the runtime is tested against.
 * {@link io.mdpi.calculus.Calculus} is the way in, and {@link io.mdpi.calculus.Filter} the place to extend it.
 */
@NullMarked
package io.mdpi.calculus;

import org.jspecify.annotations.NullMarked;
