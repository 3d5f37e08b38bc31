package io.mdpi.runtime;

import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.transport.MessageKind;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A node's mailbox for all its lanes. They send through it one at a time. Between their rounds, each message that has come is copied
 * to all of them, and its {@link Inbox} tells whether it is for that one. A single lane takes its messages directly.
 */
final class SharedMailbox {
    private static final int MESSAGES_PER_ROUND = 4096;

    private final Mailbox mailbox;
    private final Object lock;
    private final List<Deque<Mailbox.Delivery>> queues = new ArrayList<>();

    SharedMailbox(Mailbox mailbox, Object lock) {
        this.mailbox = mailbox;
        this.lock = lock;
    }

    /** The mailbox of one more lane. In one process, each has its own. */
    Mailbox add() {
        Deque<Mailbox.Delivery> queue = new ArrayDeque<>();
        queues.add(queue);
        return mailbox.isShared() ? new OfLane(queue) : queues.size() == 1 ? mailbox : Mailbox.inMemory();
    }

    void removeLast() {
        queues.remove(queues.size() - 1);
    }

    boolean isCopying() {
        return queues.size() > 1 && mailbox.isShared();
    }

    /**
     * Hands out what has come, and returns how many messages that were.
     *
     * @param expect hears first of each program that a message names, or with null that it asks for what some program reads
     */
    int handOut(Consumer<@Nullable String> expect) {
        int count = 0;
        for (; isCopying() && count < MESSAGES_PER_ROUND; count++) {
            Mailbox.Delivery next = mailbox.receive();
            if (next == null) {
                break;
            }
            announce(copyOf(next.message()), expect);
            queues.forEach(queue -> queue.add(new Mailbox.Delivery(next.from(), next.to(), copyOf(next.message()))));
        }
        return count;
    }

    static BytesIn copyOf(BytesIn message) {
        return message.from(message.position());
    }

    private static void announce(BytesIn message, Consumer<@Nullable String> expect) {
        try {
            message.u8();
            MessageKind kind = MessageKind.read(message);
            if (kind.carriesMonitor()) {
                expect.accept(message.name());
            } else if (kind == MessageKind.SUBSCRIBE || kind == MessageKind.LIST_KEYS) {
                expect.accept(null);
            }
        } catch (DamagedDataException e) {
            // The lanes report it, with its sender.
        }
    }

    boolean hasMore() {
        return isCopying() && mailbox.hasMore();
    }

    private final class OfLane implements Mailbox {
        private final Deque<Delivery> queue;

        OfLane(Deque<Delivery> queue) {
            this.queue = queue;
        }

        @Override
        public void send(String from, String to, BytesOut message) {
            synchronized (lock) {
                mailbox.send(from, to, message);
            }
        }

        @Override
        public void sendOnce(String from, String to, BytesOut message) {
            synchronized (lock) {
                mailbox.sendOnce(from, to, message);
            }
        }

        @Override
        public boolean isCongested() {
            synchronized (lock) {
                return mailbox.isCongested();
            }
        }

        @Override
        public @Nullable Delivery receive() {
            return queues.size() == 1 ? mailbox.receive() : queue.poll();
        }

        @Override
        public boolean hasMore() {
            return queues.size() == 1 ? mailbox.hasMore() : !queue.isEmpty();
        }
    }
}
