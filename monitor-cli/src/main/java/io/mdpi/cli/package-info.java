/** The {@code mdpi} command: one class for each subcommand. */
@NullMarked
package io.mdpi.cli;

import org.jspecify.annotations.NullMarked;
