/** Keeps the agent's libraries from changing the service's JVM, and from being changed by its settings. */
@NullMarked
package io.mdpi.agent.isolation;

import org.jspecify.annotations.NullMarked;
