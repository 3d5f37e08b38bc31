package io.mdpi.agent.builtin.kafka;

import io.mdpi.agent.rules.Tap;
import io.mdpi.agent.wiring.Internals;
import io.mdpi.agent.wiring.Outcomes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Hears how a producer's transactions end. */
final class KafkaTransactions {
    private static final String PRODUCER = KafkaAdapter.CLIENTS + "producer.KafkaProducer#";

    private final Outcomes outcomes;

    KafkaTransactions(Outcomes outcomes) {
        this.outcomes = outcomes;
    }

    List<Tap> taps() {
        return List.of(
                Tap.onEnd(PRODUCER + "commitTransaction", Tap.Reach.CLASS, this::commit),
                Tap.onEnd(PRODUCER + "abortTransaction", Tap.Reach.CLASS, this::abort),
                Tap.onEnd(
                        PRODUCER + "close",
                        Tap.Reach.CLASS,
                        (producer, arguments, outcome) -> outcomes.close(producer)),
                Tap.onCall(
                                PRODUCER + "prepareTransaction",
                                Tap.Reach.CLASS,
                                (producer, arguments, none) ->
                                        outcomes.blind("the outcomes of Kafka's two-phase commits are not recorded"))
                        .optional());
    }

    private void commit(Object producer, @Nullable Object[] arguments, @Nullable Object outcome) {
        if (outcome == null) {
            outcomes.commit(producer);
        } else if (Internals.is(outcome, "org.apache.kafka.common.errors.TimeoutException")
                || Internals.is(outcome, "org.apache.kafka.common.errors.InterruptException")) {
            outcomes.doubt(producer);
        }
    }

    // After any other failure the service must try again or close the producer.
    private void abort(Object producer, @Nullable Object[] arguments, @Nullable Object outcome) {
        if (outcome == null) {
            outcomes.abort(producer);
        }
    }
}
