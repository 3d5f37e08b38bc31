/** The only classes that a service can see. They load the rest of the agent out of its sight. */
@NullMarked
package io.mdpi.agent;

import org.jspecify.annotations.NullMarked;
