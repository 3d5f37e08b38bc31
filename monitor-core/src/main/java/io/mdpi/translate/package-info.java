/**
 * Compiles contracts to monitors. {@link io.mdpi.translate.Translator} writes what each step does, and a placement
 * decides where it runs and how it is reached: that alone tells the three strategies apart.
 */
@NullMarked
package io.mdpi.translate;

import org.jspecify.annotations.NullMarked;
