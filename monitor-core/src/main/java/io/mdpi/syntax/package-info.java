/** Text: the tokens and conditions that contracts and terms share, and the parser and printer of terms. Internal. */
@NullMarked
package io.mdpi.syntax;

import org.jspecify.annotations.NullMarked;
