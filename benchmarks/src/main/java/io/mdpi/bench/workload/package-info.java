/** Generated traces, with their contracts and the violations planted in them. */
@NullMarked
package io.mdpi.bench.workload;

import org.jspecify.annotations.NullMarked;
