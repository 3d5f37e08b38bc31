package io.mdpi.runtime;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceCursor;
import org.jspecify.annotations.Nullable;

/** A location as a place where monitors run. It opens its own trace and no other. */
final class Site implements AutoCloseable {
    private final Engine engine;
    private final String place;
    private long firstIndex;
    private final Tailer tailer;
    private final Feed feed;
    private final WaitingRoom room;
    private final Post post = new Post(this);
    private final Channels channels = new Channels(this);
    private final Scouts scouts = new Scouts(this);
    private final RemoteReading remote = new RemoteReading(this);
    private final Guard guard;
    private @Nullable TraceCursor counter;
    long entries;
    long gaps;
    long installed;

    Site(Engine engine, String place, boolean skipPast) {
        this.engine = engine;
        this.place = place;
        room = new WaitingRoom(engine.settings().maxWaiting());
        guard = new Guard(this, engine.settings().policy());
        feed = new Feed(engine, place, new TraceArchive(() -> engine.store().open(place)), guard::meet);
        firstIndex = skipPast ? sentCount() : 0;

        tailer = new Tailer(this, feed, true);
        engine.tailers().add(tailer);
    }

    /** The trace that the monitor's context names. */
    Feed feedFor(Monitor monitor) {
        if (monitor.location.equals(place)) {
            return feed;
        }
        requireRemoteReading(monitor);
        return remote.mirror(monitor.location, monitor.code.projection());
    }

    private void requireRemoteReading(Monitor monitor) {
        if (engine.settings().policy().localOnly()) {
            engine.programs()
                    .stop(
                            monitor.code,
                            "one would query " + monitor.location + " from " + place + ", which is --local-only");
            throw new Monitor.Stuck("remote querying is refused");
        }
    }

    void install(Monitor monitor) {
        installed++;
        monitor.resume(monitor.op);
    }

    /** Rule Sync. Returns whether it is done; for another location the monitor is resumed when the answer comes. */
    boolean sync(Monitor monitor) {
        if (!monitor.location.equals(place)) {
            requireRemoteReading(monitor);
            remote.sync(monitor);
            return false;
        }
        monitor.index = sentCount();
        return true;
    }

    /** What the location has sent by now, stored or not. Counting less would let older entries pass for new. */
    long sentCount() {
        if (counter == null
                && (engine.directory().contains(place)
                        || engine.store().locations().contains(place))) {
            counter = engine.store().open(place);
        }
        return counter == null ? 0 : counter.sentCount();
    }

    /** Sees each entry of its own trace before the monitors do. */
    void note(Entry entry, boolean isNew) {

        entries += isNew ? 1 : 0;
        if (isNew && entry.hasUnreadable()) {
            engine.programs().noteUnreadable(entry);
        }
    }

    void save(BytesOut out) {
        tailer.save(out.varint(firstIndex));
        remote.save(out);
    }

    void restore(BytesIn in) {
        firstIndex = in.varint();
        tailer.restore(in);
        remote.restore(in);
    }

    Guard guard() {
        return guard;
    }

    Engine engine() {
        return engine;
    }

    String place() {
        return place;
    }

    long nextIndex() {
        return Math.max(firstIndex, feed.nextIndex());
    }

    long firstIndex() {
        return firstIndex;
    }

    WaitingRoom room() {
        return room;
    }

    Post post() {
        return post;
    }

    Channels channels() {
        return channels;
    }

    Scouts scouts() {
        return scouts;
    }

    RemoteReading remote() {
        return remote;
    }

    @Override
    public void close() {
        remote.close();
        feed.close();
        if (counter != null) {
            counter.close();
        }
    }
}
