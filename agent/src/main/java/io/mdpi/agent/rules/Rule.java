package io.mdpi.agent.rules;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A channel that a method stands for.
 *
 * @param place the file and line, for messages
 * @param hashed the fields that are stored as keyed hashes
 * @param bytes how fields that hold bytes are read
 * @param tap for a built-in channel, what to do instead of reading the fields
 */
public record Rule(
        String channel,
        MethodPattern method,
        When when,
        List<FieldPath> fields,
        Set<String> hashed,
        Map<String, ByteForm> bytes,
        String place,
        @Nullable Tap tap) {

    /** Equal for rules that say the same, wherever they stand. */
    public Object meaning() {
        return List.of(channel, method, when, fields, hashed, bytes);
    }

    /** Whether a call under this rule inside one under the other is the same message, whatever object it is on. */
    public boolean isInGroupOf(Rule other) {
        return tap != null
                && other.tap != null
                && tap.group() != null
                && tap.group().equals(other.tap.group());
    }

    public boolean isHeardInEveryLayer() {
        return tap != null && tap.is(Tap.Trait.IN_EVERY_LAYER);
    }

    /** Whether a call inside one of its group is never heard. */
    public boolean isHeardOnlyOutermost() {
        return isInGroupOf(this) && tap != null && !tap.is(Tap.Trait.BY_FIRST_ARGUMENT) && !isHeardInEveryLayer();
    }

    public boolean actsAtEnd() {
        return tap == null ? when != When.CALL : !tap.onEnd().equals(Tap.Handler.NOTHING);
    }

    /** Whether an entry may be missed if the end of a call is. */
    public boolean recordsAtEnd() {
        return actsAtEnd() && !(tap != null && tap.is(Tap.Trait.ENDS_NO_MESSAGE));
    }

    public Tap.Reach reach() {
        return tap == null ? Tap.Reach.EVERYWHERE : tap.reach();
    }
    /** The moment of a call at which the entry is recorded. */
    public enum When {
        CALL,
        RETURN,
        THROW,
        /** The {@code CompletionStage} that it returned has a value. */
        COMPLETE,
        /** That stage has failed, or the call has thrown. */
        FAIL;

        /** Whether the rule has work to do as a call begins, returns or throws. */
        public boolean actsAt(When moment) {
            return switch (this) {
                case COMPLETE -> moment == RETURN;
                case FAIL -> moment != CALL;
                default -> moment == this;
            };
        }

        public boolean awaitsStage() {
            return this == COMPLETE || this == FAIL;
        }
    }
}
