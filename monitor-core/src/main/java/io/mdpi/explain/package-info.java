/** Words for people: a verdict as a story, and warnings of names that no trace has. Internal. */
@NullMarked
package io.mdpi.explain;

import org.jspecify.annotations.NullMarked;
