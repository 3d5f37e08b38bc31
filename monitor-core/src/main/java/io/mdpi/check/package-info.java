/** The Java API for checking contracts against recorded traces. Start at {@link io.mdpi.check.Checker}. */
@NullMarked
package io.mdpi.check;

import org.jspecify.annotations.NullMarked;
