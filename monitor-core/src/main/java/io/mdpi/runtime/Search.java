package io.mdpi.runtime;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Locations;

/**
 * What an absence has learnt on its way through the locations of its scope. A location that does not record the channel
 * is no reason for doubt, as most services have just some channels. But the silence proves nothing if none records it.
 *
 * @param seenAt the latest location that records the channel, or empty
 * @param noRuleAt the latest location that has no rule for it, or empty
 * @param cause why a location does not record it, or empty
 */
record Search(String seenAt, String noRuleAt, String cause) {
    static final Search BEGINNING = new Search("", "", "");

    Search after(String location, Sights.Finding finding) {
        return switch (finding.grade()) {
            case SEEN, BLIND -> new Search(location, noRuleAt, cause);
            case CODE_MISSING -> new Search(seenAt, noRuleAt, finding.cause());
            case NO_RULE -> new Search(seenAt, location, cause.isEmpty() ? finding.cause() : cause);
        };
    }

    /** Replicas run the same code, so one without the rule that another has may well have sent. */
    boolean hasReplicasThatDiffer() {
        return !seenAt.isEmpty()
                && !noRuleAt.isEmpty()
                && Locations.serviceOf(seenAt).equals(Locations.serviceOf(noRuleAt));
    }

    boolean isInVain() {
        return seenAt.isEmpty() && !cause.isEmpty();
    }

    void write(BytesOut out) {
        out.text(seenAt).text(noRuleAt).text(cause);
    }

    static Search read(BytesIn in) {
        Search search = new Search(in.name(), in.name(), in.text());
        return search.seenAt.isEmpty() && search.cause.isEmpty() ? BEGINNING : search;
    }
}
