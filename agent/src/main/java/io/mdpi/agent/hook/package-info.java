/** What runs in the service's threads when a hooked method is called. Nothing here may throw, lock or do I/O. */
@NullMarked
package io.mdpi.agent.hook;

import org.jspecify.annotations.NullMarked;
