/** Finds the methods that the rules name as classes load, and adds calls to their hooks. It adds no members. */
@NullMarked
package io.mdpi.agent.weave;

import org.jspecify.annotations.NullMarked;
