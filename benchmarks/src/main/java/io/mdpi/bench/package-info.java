/** Workloads for {@code scripts/bench}. */
@NullMarked
package io.mdpi.bench;

import org.jspecify.annotations.NullMarked;
