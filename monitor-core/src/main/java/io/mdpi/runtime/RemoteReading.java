package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.EntryCodec;
import io.mdpi.history.SpillArchive;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Timebase;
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
    private long lastStranger;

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
            mirror = new Mirror(id, new Feed(site.engine(), location, new SpillArchive(location), shape -> {}));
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

    void receive(Post.Kind kind, String from, long id, BytesIn in, int version) {
        switch (kind) {
            case SYNC -> {
                if (!refuses(from, id)) {
                    site.post().toMirror(from, id, Post.Kind.SYNCED, out -> out.varint(site.sentCount()));
                }
            }
            case REFUSED -> refused(from, id, in.text());
            case SYNCED -> synced(id, in.varint());
            case SUBSCRIBE -> {
                if (!refuses(from, id)) {
                    serve(new Reader(from, Projection.read(in)), id);
                }
            }
            case UNSUBSCRIBE ->
                served.keySet().stream()
                        .filter(reader -> reader.place().equals(from)
                                && requireNonNull(served.get(reader)).id() == id)
                        .toList()
                        .forEach(this::dismiss);
            default -> {
                Mirror mirror = mirrorsById.get(id);
                if (mirror != null && mirror.feed().location().equals(from)) {
                    update(mirror.feed(), kind, in, version);
                } else if (mirror == null && id != lastStranger) {
                    // It was asked for by an earlier run of this node, or for a program that is gone.
                    lastStranger = id;
                    site.post().toMirror(from, id, Post.Kind.UNSUBSCRIBE, out -> {});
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

    private boolean refuses(String reader, long id) {
        boolean localOnly = site.engine().settings().policy().localOnly();
        if (localOnly) {
            site.post().toMirror(reader, id, Post.Kind.REFUSED, out -> out.text("it is --local-only"));
        }
        return localOnly;
    }

    private void refused(String location, long id, String cause) {
        site.engine().lose(location + " refuses to be queried from " + site.place() + ": " + cause);
        Syncing waiting = syncing.get(id);
        if (waiting != null) {
            waiting.leave();
        }
    }

    private Tailer serve(Reader reader, long id) {
        dismiss(reader);
        Tailer tailer = new Tailer(site, new Subscription(site, reader.place(), id, reader.projection()), false);
        served.put(reader, new Served(id, tailer));
        site.engine().tailers().add(tailer);
        return tailer;
    }

    /** Neither reads nor serves a location that is gone for good. */
    void forget(String location) {
        served.keySet().stream()
                .filter(reader -> reader.place().equals(location))
                .toList()
                .forEach(this::dismiss);
        for (Map<String, Mirror> byLocation : mirrors.values()) {
            Mirror mirror = byLocation.remove(location);
            if (mirror != null) {
                mirrorsById.remove(mirror.id());
                mirror.feed().end(false);
                mirror.feed().close();
            }
        }
    }

    /** Saves whom it serves. What it reads elsewhere is asked for anew when the monitors return. */
    void save(BytesOut out) {
        out.varint(served.size());
        served.forEach((reader, one) -> {
            reader.projection().write(out.text(reader.place()));
            one.tailer().save(out.varint(one.id()));
        });
    }

    void restore(BytesIn in) {
        for (int left = in.count(); left > 0; left--) {
            Reader reader = new Reader(in.text(), Projection.read(in));
            long id = in.varint();
            serve(reader, id).restore(in);
            if (refuses(reader.place(), id)) {
                dismiss(reader);
            }
        }
    }

    private void dismiss(Reader reader) {
        Served earlier = served.remove(reader);
        if (earlier != null) {
            site.engine().tailers().remove(earlier.tailer());
        }
    }

    private void update(Feed feed, Post.Kind kind, BytesIn in, int version) {
        switch (kind) {
            case ENTRY -> {
                site.post().remoteEntries++;
                feed.entry(entries.read(in, feed.location(), version));
            }
            case PROGRESS -> feed.progress(in.varint(), in.varint(), version < 2 ? Timebase.NONE : Timebase.read(in));
            case GAP -> {
                feed.gap(in.varint(), in.varint(), version < 2 ? "they were lost" : in.text());
                feed.noteWaitingMonitors();
            }
            case SIGHT -> feed.sight(Sight.read(in));
            case BLIND -> {
                // Without a channel, it says that a new run begins.
                String channel = in.text();
                if (channel.isEmpty()) {
                    feed.start();
                } else {
                    feed.blind(channel, version < 2 ? "" : in.text());
                }
            }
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
        Snapshot.Kind kind() {
            return Snapshot.Kind.SYNCING;
        }

        @Override
        void unregister() {
            syncing.remove(id);
        }
    }
}
