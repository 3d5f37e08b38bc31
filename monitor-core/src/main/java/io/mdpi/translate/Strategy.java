package io.mdpi.translate;

/** Where monitors run. The verdicts are the same under each. */
public enum Strategy {
    /** All at one hub, which reads the traces remotely. */
    ORCHESTRATED,
    /** A listener for each step, installed up front wherever its event may happen; they signal each other. */
    CHOREOGRAPHED,
    /** One monitor that goes to each trace when a match first needs it. */
    MIGRATING
}
