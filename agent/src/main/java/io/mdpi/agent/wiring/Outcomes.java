package io.mdpi.agent.wiring;

import io.mdpi.agent.context.Origin;
import io.mdpi.agent.hook.WeakIdentityMap;
import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.FieldPath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * What becomes of sends to a broker. One takes effect when it is acknowledged or, if it is part of a transaction, when
 * that commits. It fails at most once: by itself, or with its transaction.
 */
public final class Outcomes {
    private static final int MAX_IN_TRANSACTION = 100_000;

    private final Wiring wiring;
    private final Channels channels;
    private final Demand acknowledgements;
    private final Demand effects;
    private final boolean followsSends;
    private final boolean followsTransactions;

    /** By the producer or session, which has one at a time. */
    private final WeakIdentityMap<Transaction> open = new WeakIdentityMap<>();

    /** The channels of one protocol. Those of a send's outcomes begin with the fields of the send. */
    public record Channels(
            Catalog.Channel send,
            Catalog.Channel ack,
            Catalog.Channel fail,
            Catalog.Channel commit,
            Catalog.Channel abort) {
        public static Channels of(String protocol, List<String> ofSend, List<String> ofAck) {
            Catalog.Carries message = Catalog.Carries.HEADERS_AND_PAYLOAD;
            return new Channels(
                    new Catalog.Channel(protocol + "-send", ofSend, Catalog.Carries.SEND_WITH_OUTCOME),
                    new Catalog.Channel(protocol + "-ack", joined(ofSend, ofAck), message),
                    new Catalog.Channel(protocol + "-fail", joined(ofSend, List.of("error")), message),
                    Adapter.channel(protocol + "-commit", Catalog.Carries.NOTHING, "transaction"),
                    Adapter.channel(protocol + "-abort", Catalog.Carries.NOTHING, "transaction"));
        }

        public List<Catalog.Channel> with(Catalog.Channel receive) {
            return List.of(send, receive, ack, fail, commit, abort);
        }
    }

    private static final class Transaction {
        final String id;
        final Queue<Sent> sends = new ConcurrentLinkedQueue<>();
        final AtomicInteger size = new AtomicInteger();

        /** A commit was tried, and it is not known what came of it. */
        volatile boolean inDoubt;

        Transaction(String id) {
            this.id = id;
        }
    }

    /** A send that is on record, and whose outcome is not. */
    public final class Sent {
        private static final AtomicIntegerFieldUpdater<Sent> SETTLED =
                AtomicIntegerFieldUpdater.newUpdater(Sent.class, "settled");

        private final List<@Nullable Object> values;
        private final Kept kept;
        private final boolean inTransaction;

        // No object of its own, since the collector copies all that waits for a broker.
        @SuppressWarnings("UnusedVariable")
        private volatile int settled;

        private Sent(Message send, boolean inTransaction) {
            values = send.values();
            kept = wiring.keep(send, channels.ack(), channels.fail());
            this.inTransaction = inTransaction;
        }

        /** Takes the values that the channel of acknowledgements adds. */
        public void acknowledged(@Nullable Object... more) {
            if (acknowledgements.isMade()) {
                wiring.record(entry(channels.ack(), Arrays.asList(more)));
            }
            if (!inTransaction) {
                takeEffect();
            }
        }

        /** Takes an exception, of which only the type is recorded, or a word. */
        public void failed(Object error) {
            if (settle()) {
                wiring.record(entry(
                        channels.fail(),
                        List.of(error instanceof Throwable ? error.getClass().getSimpleName() : error)));
            }
        }

        /** Also for a send that the broker will never acknowledge, once it is written. */
        public void takeEffect() {
            if (settle() && effects.isMade()) {
                wiring.recordEffective(entry(channels.send(), List.of()));
            }
        }

        private boolean settle() {
            return SETTLED.compareAndSet(this, 0, 1);
        }

        private Message entry(Catalog.Channel channel, List<? extends @Nullable Object> more) {
            return Message.of(
                            channel,
                            Outcomes.<@Nullable Object>joined(values, more).toArray())
                    .withKept(kept);
        }
    }

    public Outcomes(Wiring wiring, Channels channels) {
        this.wiring = wiring;
        this.channels = channels;
        acknowledgements = wiring.demandFor(channels.ack());
        effects = wiring.demandForEffects();
        followsSends = wiring.records(channels.ack()) || wiring.records(channels.fail()) || wiring.awaitsEffects();
        followsTransactions = followsSends
                || wiring.records(channels.commit())
                || wiring.records(channels.abort())
                || wiring.names(FieldPath.Root.TRANSACTION);
    }

    private static <T extends @Nullable Object> List<T> joined(List<? extends T> first, List<? extends T> second) {
        List<T> all = new ArrayList<>(first);
        all.addAll(second);
        return Collections.unmodifiableList(all);
    }

    /** Whether any rule asks what becomes of single sends. */
    public boolean followsSends() {
        return followsSends;
    }

    /** Whether any rule asks for the sends that succeed. */
    public boolean followsSuccesses() {
        return acknowledgements.isMade() || effects.isMade();
    }

    public boolean followsTransactions() {
        return followsTransactions;
    }

    /**
     * Records a send, and returns what is to be told of its outcome; null if no rule asks.
     *
     * @param owner the producer or session whose transaction it is part of; null for none
     */
    public @Nullable Sent send(Message message, @Nullable Object owner) {
        Transaction transaction = owner == null ? null : transactionOf(owner);
        Message send = within(transaction, message);
        wiring.record(send);
        Sent sent = followsSends ? new Sent(send, transaction != null) : null;
        if (sent != null && transaction != null) {
            if (transaction.size.incrementAndGet() <= MAX_IN_TRANSACTION) {
                transaction.sends.add(sent);
            } else {
                blindOnSends(
                        "a transaction had more than " + MAX_IN_TRANSACTION + " sends, whose outcomes are not kept");
            }
        }
        return sent;
    }

    /** For a send that failed before it got as far as an entry. */
    public void refuse(Message send, Object error) {
        new Sent(send, false).failed(error);
    }

    private Transaction transactionOf(Object owner) {
        Transaction known = open.get(owner);
        return known != null ? known : open.putIfAbsent(owner, new Transaction(wiring.ambient.newTransactionId()));
    }

    private Message within(@Nullable Transaction transaction, Message message) {
        return transaction == null || !wiring.ambient.isNamed(FieldPath.Root.TRANSACTION)
                ? message
                : message.from(Objects.requireNonNullElseGet(message.origin(), wiring.ambient::here)
                        .inTransaction(transaction.id));
    }

    /** A transaction with no send on record has no entry. */
    public void commit(Object owner) {
        commit(owner, null);
    }

    /** For one that another thread than its caller hears of. */
    public void commit(Object owner, @Nullable Origin cause) {
        Transaction transaction = open.remove(owner);
        if (transaction != null) {
            wiring.record(within(
                    transaction, Message.of(channels.commit(), transaction.id).from(cause)));
            transaction.sends.forEach(Sent::takeEffect);
        }
    }

    public void abort(Object owner) {
        abort(owner, null);
    }

    /** For one that another thread than its caller hears of. */
    public void abort(Object owner, @Nullable Origin cause) {
        Transaction transaction = open.remove(owner);
        if (transaction != null) {
            // The failures first, so that whatever follows the abort follows them too.
            transaction.sends.forEach(sent -> sent.failed("aborted"));
            wiring.record(within(
                    transaction, Message.of(channels.abort(), transaction.id).from(cause)));
        }
    }

    /** A commit has failed in a way that does not tell whether the broker made it. The service may yet try again. */
    public void doubt(Object owner) {
        Transaction transaction = open.get(owner);
        if (transaction != null) {
            transaction.inDoubt = true;
        }
    }

    /** The owner is closed, which aborts what it had not committed. */
    public void close(Object owner) {
        Transaction transaction = open.get(owner);
        if (transaction != null && transaction.inDoubt) {
            open.remove(owner);
            blind("it is not known whether a transaction was committed");
        } else {
            abort(owner);
        }
    }

    /** Says that the outcomes of some transactions, and so of their sends, cannot be seen. */
    public void blind(String why) {
        blindOnSends(why);
        wiring.blind(channels.commit(), why);
        wiring.blind(channels.abort(), why);
    }

    private void blindOnSends(String why) {
        wiring.blind(channels.fail(), why);
        wiring.blindOnEffects(why);
    }
}
