package io.mdpi.runtime.api;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Carries messages between locations. Those from one location to another arrive in order, after any delay. */
public interface Mailbox {
    void send(String from, String to, BytesOut message);

    /** As {@link #send}, for a message that must not arrive twice, even if its sender is killed and restarted. */
    default void sendOnce(String from, String to, BytesOut message) {
        send(from, to, message);
    }

    /** Whether so much waits for some location that no more entries should be read for now. */
    default boolean isCongested() {
        return false;
    }

    /** Whether there are other processes. If not, a location whose trace is deleted is known to have gone. */
    default boolean isShared() {
        return true;
    }

    /** The next message for a location of this process, or null when there is none yet. */
    @Nullable
    Delivery receive();

    /** Whether messages are known to be on their way, which a replay must wait for. */
    default boolean hasMore() {
        return false;
    }

    /** A message that has arrived; its bytes are its own. */
    record Delivery(String from, String to, BytesIn message) {}

    /** For locations that all share one process. */
    static Mailbox inMemory() {
        Deque<Delivery> queue = new ArrayDeque<>();
        return new Mailbox() {
            @Override
            public void send(String from, String to, BytesOut message) {
                queue.add(new Delivery(from, to, new BytesIn(message.toArray())));
            }

            @Override
            public @Nullable Delivery receive() {
                return queue.poll();
            }

            @Override
            public boolean isShared() {
                return false;
            }

            @Override
            public boolean hasMore() {
                return !queue.isEmpty();
            }
        };
    }
}
