package io.mdpi.runtime;

import io.mdpi.history.ShapeCache;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import io.mdpi.trace.TraceCursor;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A location as a place where monitors run. It opens its own trace and no other. */
final class Site implements AutoCloseable {
    private final Engine engine;
    private final String place;
    private final long firstIndex;
    private final Feed feed;
    private final WaitingRoom room;
    private final Post post = new Post(this);
    private final Channels channels = new Channels(this);
    private final Scouts scouts = new Scouts(this);
    private final RemoteReading remote = new RemoteReading(this);
    private final Set<Shape> shapes = new LinkedHashSet<>();
    private final ShapeCache<Boolean> seen = new ShapeCache<>(this::remember);
    private @Nullable TraceCursor counter;
    long entries;
    long installed;

    Site(Engine engine, String place, boolean skipPast) {
        this.engine = engine;
        this.place = place;
        room = new WaitingRoom(engine.settings().maxWaiting());
        feed = new Feed(engine, place, new TraceArchive(() -> engine.store().open(place)));
        firstIndex = skipPast ? sentCount() : 0;
        engine.tailers().add(new Tailer(this, feed, true));
    }

    /** The trace that the monitor's context names. */
    Feed feedFor(Monitor monitor) {
        return monitor.location.equals(place) ? feed : remote.mirror(monitor.location, monitor.code.projection());
    }

    void install(Monitor monitor) {
        installed++;
        monitor.resume(monitor.op);
    }

    /** Rule Sync. Returns whether it is done; for another location the monitor is resumed when the answer comes. */
    boolean sync(Monitor monitor) {
        if (!monitor.location.equals(place)) {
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

    /** Counts an entry of its own trace. */
    void note(Entry entry) {
        entries++;
        seen.get(entry.shape());
        if (entry.hasUnreadable()) {
            engine.noteUnreadable(entry);
        }
    }

    private boolean remember(Shape shape) {
        return shapes.size() < 10_000 && shapes.add(shape);
    }

    Set<Shape> shapes() {
        return Set.copyOf(shapes);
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
