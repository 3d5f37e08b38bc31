/** What the command prints: results on standard output, and all else on standard error. */
@NullMarked
package io.mdpi.cli.output;

import org.jspecify.annotations.NullMarked;
