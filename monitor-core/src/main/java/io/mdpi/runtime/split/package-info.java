/** Divides the matches of contracts among the lanes of an engine, by key or by contract. */
@NullMarked
package io.mdpi.runtime.split;

import org.jspecify.annotations.NullMarked;
