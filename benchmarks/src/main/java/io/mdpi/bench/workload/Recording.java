package io.mdpi.bench.workload;

/** Takes the entries of a workload in the order of time. */
public interface Recording {
    void send(String location, String channel, String... values);

    /** Says that the entry just sent ends a violation. */
    void violation();
}
