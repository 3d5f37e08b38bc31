/** The benchmarks' entry point. Figures fork subjects, and feed them workloads. */
@NullMarked
package io.mdpi.bench;

import org.jspecify.annotations.NullMarked;
