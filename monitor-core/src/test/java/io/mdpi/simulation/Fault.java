package io.mdpi.simulation;

/** What may go wrong in a run, beyond delays, repeated messages, restarts and redeployments, which always do. */
enum Fault {
    GAP,
    BLIND_CHANNEL,
    UNREADABLE_FIELD,
    UNRECORDED_RUN,
    CLOCK_STEP,
    EXPIRY
}
