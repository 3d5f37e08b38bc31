/** Finds, in a quick first reading of a recording, the few keys for which a contract needs monitors at all. */
@NullMarked
package io.mdpi.runtime.prefilter;

import org.jspecify.annotations.NullMarked;
