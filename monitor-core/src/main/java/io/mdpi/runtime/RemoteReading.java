package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.EntryCodec;
import io.mdpi.history.SpillArchive;
import io.mdpi.storage.BytesIn;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Remote querying, from both ends: the traces that a site reads elsewhere, and those who read its own. */
final class RemoteReading implements AutoCloseable {
    private final Site site;
    private final EntryCodec entries = new EntryCodec();
    private final Map<Projection, Map<String, Mirror>> mirrors = new HashMap<>();
    private final Map<Long, Mirror> mirrorsById = new HashMap<>();
    private final Map<Long, Syncing> syncing = new HashMap<>();
    private final Map<Reader, Served> served = new HashMap<>();

    private record Mirror(long id, Feed feed) {}

    private record Reader(String place, Projection projection) {}

    private record Served(long id, Tailer tailer) {}

    RemoteReading(Site site) {
        this.site = site;
    }

    /** Another location's trace, as far as these monitors can read it. */
    Feed mirror(String location, Projection projection) {
        Map<String, Mirror> byLocation = mirrors.computeIfAbsent(projection, unused -> new HashMap<>());
        Mirror mirror = byLocation.get(location);
        if (mirror == null) {
            // A fresh id, so that what was sent to an earlier run of this node is not taken for ours.
            long id = site.engine().freshId();
            site.post().toMirror(location, id, Post.Kind.SUBSCRIBE, projection::write);
            mirror = new Mirror(id, new Feed(site.engine(), location, new SpillArchive(location)));
            byLocation.put(location, mirror);
            mirrorsById.put(id, mirror);
        }
        return mirror.feed();
    }

    void stopReading(Projection projection) {
        for (Mirror mirror : Objects.requireNonNullElse(mirrors.remove(projection), Map.<String, Mirror>of())
                .values()) {
            site.post().toMirror(mirror.feed().location(), mirror.id(), Post.Kind.UNSUBSCRIBE, out -> {});
            mirrorsById.remove(mirror.id());
            mirror.feed().close();
        }
    }

    /** Asks the monitor's location how much it has sent. The monitor stays here. */
    void sync(Monitor monitor) {
        Syncing waiting = new Syncing(monitor, site.engine().freshId());
        site.post().toMirror(monitor.location, waiting.id, Post.Kind.SYNC, out -> {});
        syncing.put(waiting.id, waiting);
        site.room().add(waiting);
    }

    void receive(Post.Kind kind, String from, long id, BytesIn in) {
        switch (kind) {
            case SYNC -> site.post().toMirror(from, id, Post.Kind.SYNCED, out -> out.varint(site.sentCount()));
            case SYNCED -> synced(id, in.varint());
            case SUBSCRIBE -> serve(new Reader(from, Projection.read(in)), id);
            case UNSUBSCRIBE ->
                served.keySet().stream()
                        .filter(reader -> reader.place().equals(from)
                                && requireNonNull(served.get(reader)).id() == id)
                        .toList()
                        .forEach(this::dismiss);
            default -> {
                Mirror mirror = mirrorsById.get(id);
                if (mirror != null && mirror.feed().location().equals(from)) {
                    update(mirror.feed(), kind, in);
                }
            }
        }
    }

    private void synced(long id, long count) {
        Syncing waiting = syncing.get(id);
        if (waiting != null) {
            Monitor monitor = waiting.leave();
            monitor.index = count;
            monitor.resume(monitor.op);
        }
    }

    private void serve(Reader reader, long id) {
        dismiss(reader);
        Tailer tailer = new Tailer(site, new Subscription(site.post(), reader.place(), id, reader.projection()), false);
        served.put(reader, new Served(id, tailer));
        site.engine().tailers().add(tailer);
    }

    private void dismiss(Reader reader) {
        Served earlier = served.remove(reader);
        if (earlier != null) {
            site.engine().tailers().remove(earlier.tailer());
        }
    }

    private void update(Feed feed, Post.Kind kind, BytesIn in) {
        switch (kind) {
            case ENTRY -> {
                site.post().remoteEntries++;
                feed.entry(entries.read(in, feed.location()));
            }
            case PROGRESS -> feed.progress(in.varint(), in.varint());
            case GAP -> feed.gap(in.varint(), in.varint());
            case BLIND -> feed.blind(in.text());
            default -> feed.end(in.u8() != 0);
        }
    }

    @Override
    public void close() {
        mirrorsById.values().forEach(mirror -> mirror.feed().close());
    }

    private final class Syncing extends Waiting {
        private final long id;

        Syncing(Monitor monitor, long id) {
            super(monitor);
            this.id = id;
        }

        @Override
        void unregister() {
            syncing.remove(id);
        }
    }
}
