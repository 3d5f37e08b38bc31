/** The rules file: which methods are channels, and which values are their fields. */
@NullMarked
package io.mdpi.agent.rules;

import org.jspecify.annotations.NullMarked;
