/** One class for each figure. It prints a table, and fails if any side lost an event or found other violations. */
@NullMarked
package io.mdpi.bench.figure;

import org.jspecify.annotations.NullMarked;
