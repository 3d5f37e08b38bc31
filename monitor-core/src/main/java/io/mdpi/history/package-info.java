/**
 * The entries that a tailer has passed, for monitors that arrive late and for absences: found by order and by key,
 * without scanning again and without keeping the trace on the heap. Internal.
 */
@NullMarked
package io.mdpi.history;

import org.jspecify.annotations.NullMarked;
