/** Forked processes, scratch folders and arithmetic for the figures. */
@NullMarked
package io.mdpi.bench.lab;

import org.jspecify.annotations.NullMarked;
