package io.mdpi.agent.wiring;

/** Whether an adapter's rules need one thing, such as a channel or a kind of field. It is cheap to ask for each message. */
final class Demand {
    private volatile boolean made;
    private volatile boolean denied;

    /** Some rule needs it, now and from now on. */
    void make() {
        made = true;
    }

    boolean isMade() {
        if (made) {
            return true;
        } else if (!denied) {
            deny();
        }
        return false;
    }

    void deny() {
        denied = true;
    }

    /** Whether the adapter has been told that no rule needs it. It may have left out taps or notes for that. */
    boolean wasDenied() {
        return denied;
    }
}
