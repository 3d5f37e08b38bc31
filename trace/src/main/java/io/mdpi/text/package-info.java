/** Reading and showing users' text in one way across the agent and the monitors. Internal: not a public API. */
@NullMarked
package io.mdpi.text;

import org.jspecify.annotations.NullMarked;
