package io.mdpi.bench.workload;

/** Takes the entries of a workload in the order of time. */
public interface Recording {
    void send(String location, String channel, String... values);

    /** From now on, entries are this far apart. */
    default void pace(long nanos) {}

    /** From now on, each entry's causal clock counts all that the other locations have sent. */
    default void shareClocks() {}

    /** Says that the entry just sent ends a violation. */
    void violation();
}
