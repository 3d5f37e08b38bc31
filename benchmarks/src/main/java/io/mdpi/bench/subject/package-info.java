/** The programs that are measured, each in a JVM of its own. */
@NullMarked
package io.mdpi.bench.subject;

import org.jspecify.annotations.NullMarked;
