package io.mdpi.cli.node;

import io.mdpi.trace.Shape;
import java.util.Set;

/**
 * What a node tells the other commands. It holds names, never values.
 *
 * @param nextIndex how far it has read its trace
 * @param caughtUp it has been idle since it started, so its shapes are those of its whole trace
 * @param running the ids of its deployments
 */
public record NodeStatus(long nextIndex, boolean caughtUp, Set<String> running, Set<Shape> shapes) {}
