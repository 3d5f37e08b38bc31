package io.mdpi.runtime.transport;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import java.util.List;

/** The kinds of message between sites. Their order is part of the mailbox format, and the first has the code 1. */
public enum MessageKind {
    /** A monitor that has taken a {@code go}. */
    MIGRATE,
    /** A monitor that comes to the home of a channel, to communicate. */
    MEET,
    /** A monitor that goes back after it has. */
    RESUME,
    SYNC,
    SYNCED,
    SUBSCRIBE,
    UNSUBSCRIBE,
    ENTRY,
    PROGRESS,
    GAP,
    END,
    BLIND,
    REFUSED,
    SIGHT,
    TRACE,
    /** The sender has started a program afresh, and may know nothing of the subscriptions that it once served. */
    STARTED,
    /** A home asks which keys occur. */
    LIST_KEYS,
    STOP_KEYS,
    KEYS,
    /** No keys will be listed, so every monitor has to come. */
    NO_KEYS;

    private static final List<MessageKind> ALL = List.of(values());

    @SuppressWarnings("EnumOrdinal")
    int code() {
        return ordinal() + 1;
    }

    /** Whether a whole message carries a monitor. */
    public static boolean isOfMonitor(BytesOut message) {
        return message.array()[1] <= RESUME.code();
    }

    public boolean carriesMonitor() {
        return code() <= RESUME.code();
    }

    public static MessageKind read(BytesIn in) {
        int code = in.u8();
        if (code < 1 || code > ALL.size()) {
            throw new DamagedDataException("unknown kind of message " + code);
        }
        return ALL.get(code - 1);
    }
}
