package io.mdpi.agent.rules;

import java.util.List;

/**
 * A channel that a method stands for.
 *
 * @param place the file and line, for messages
 */
public record Rule(String channel, MethodPattern method, When when, List<FieldPath> fields, String place) {
    /** The moment of a call at which the entry is recorded. */
    public enum When {
        CALL,
        RETURN,
        THROW
    }
}
