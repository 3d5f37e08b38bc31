package io.mdpi.cli.node;

import io.mdpi.runtime.Mailbox;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.Folders;
import io.mdpi.storage.JournalReader;
import io.mdpi.storage.JournalWriter;
import io.mdpi.trace.Locations;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A node's mailbox on one host: a Chronicle queue for each pair of nodes. Each queue has one writer, so a node that is
 * killed leaves no lock for others to wait on. Messages wait there for a node that is not running.
 */
public final class ChronicleMailbox implements Mailbox, AutoCloseable {
    private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long QUIET_NANOS = TimeUnit.MICROSECONDS.toNanos(20);

    private final Cluster cluster;
    private final String own;
    private final Map<String, JournalWriter> outgoing = new HashMap<>();
    private final List<Inbox> incoming = new ArrayList<>();
    private long lookedAt = System.nanoTime() - LOOK_NANOS;
    private long emptyAt = System.nanoTime() - QUIET_NANOS;
    private int turn;

    private static final class Inbox {
        final String from;
        final JournalReader reader;
        boolean lookInFolder = true;

        Inbox(String from, JournalReader reader) {
            this.from = from;
            this.reader = reader;
        }
    }

    public ChronicleMailbox(Cluster cluster, String own) {
        this.cluster = cluster;
        this.own = own;
    }

    /** The locations that this node has sent to. */
    public Set<String> addressees() {
        return Set.copyOf(outgoing.keySet());
    }

    @Override
    public void send(String from, String to, BytesOut message) {
        JournalWriter writer = outgoing.get(to);
        try {
            if (writer == null) {
                writer = new JournalWriter(cluster.inbox(to).resolve(Locations.flatName(own)));
                outgoing.put(to, writer);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        writer.append(message);
    }

    // The engine asks after every entry, so an empty answer is reused for an instant.
    @Override
    public @Nullable Delivery receive() {
        long now = System.nanoTime();
        if (now - emptyAt < QUIET_NANOS) {
            return null;
        } else if (now - lookedAt >= LOOK_NANOS) {
            lookedAt = now;
            lookForSenders();
        }
        for (int asked = 0; asked < incoming.size(); asked++) {
            turn = (turn + 1) % incoming.size();
            Inbox inbox = incoming.get(turn);
            BytesIn message = inbox.lookInFolder ? inbox.reader.nextOrEnd() : inbox.reader.next();
            if (message != null) {
                return new Delivery(inbox.from, own, message);
            }
            inbox.lookInFolder = false;
        }
        emptyAt = now;
        return null;
    }

    private void lookForSenders() {
        incoming.forEach(inbox -> inbox.lookInFolder = true);
        for (String name : Folders.names(cluster.inbox(own))) {
            String from = Locations.fromFlatName(name);
            if (incoming.stream().noneMatch(inbox -> inbox.from.equals(from))) {
                incoming.add(
                        new Inbox(from, new JournalReader(cluster.inbox(own).resolve(name))));
            }
        }
    }

    @Override
    public void close() {
        outgoing.values().forEach(JournalWriter::close);
        incoming.forEach(inbox -> inbox.reader.close());
    }
}
