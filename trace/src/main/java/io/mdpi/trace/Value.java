package io.mdpi.trace;

/** A field's value. Contracts compare values by their text alone, so 42 equals "42". */
public record Value(Kind kind, String text) {
    public static final Value NULL = new Value(Kind.NULL, "null");
    public static final Value TRUE = new Value(Kind.BOOLEAN, "true");
    public static final Value FALSE = new Value(Kind.BOOLEAN, "false");

    /** Stands for a field that the agent failed to read. It equals nothing, so it cannot cause a false match. */
    public static final Value UNREADABLE = new Value(Kind.UNREADABLE, "?");

    public enum Kind {
        TEXT,
        NUMBER,
        BOOLEAN,
        NULL,
        UNREADABLE
    }

    public static Value text(String text) {
        return new Value(Kind.TEXT, text);
    }

    public static Value number(long number) {
        return new Value(Kind.NUMBER, Long.toString(number));
    }

    /** A number spelled as in JSON. The spelling is kept: 1.0 is not 1. */
    public static Value number(String spelling) {
        return new Value(Kind.NUMBER, spelling);
    }
}
