package io.mdpi.runtime;

import io.mdpi.history.EntryCodec;
import io.mdpi.history.ShapeCache;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Value;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Sends another site the entries that its monitors query remotely, without the fields that they do not name. */
final class Subscription implements TraceSink {
    private final Post post;
    private final String reader;
    private final long id;
    private final ShapeCache<Optional<BitSet>> fieldsRead;
    private long time;
    private long timeSource;
    private boolean timeUnsent;
    private boolean afterGap;

    Subscription(Post post, String reader, long id, Projection projection) {
        this.post = post;
        this.reader = reader;
        this.id = id;
        fieldsRead = new ShapeCache<>(shape -> Optional.ofNullable(projection.fieldsRead(shape)));
    }

    @Override
    public void entry(Entry entry) {
        Optional<BitSet> read = fieldsRead.get(entry.shape());
        if (read.isEmpty()) {
            progress(entry.time(), entry.timeSource());
            return;
        }
        List<Value> values = IntStream.range(0, entry.values().size())
                .mapToObj(i -> read.get().get(i) ? entry.values().get(i) : Value.NULL)
                .toList();
        Entry bare = new Entry(
                entry.location(),
                entry.index(),
                entry.time(),
                entry.timeSource(),
                entry.shape(),
                values,
                entry.clock());
        post.toMirror(reader, id, Post.Kind.ENTRY, out -> EntryCodec.write(out, bare));
        timeUnsent = false;
        afterGap = false;
    }

    // Times are sent in passing, except around a gap, whose width they give.
    @Override
    public void progress(long newTime, long newTimeSource) {
        time = newTime;
        timeSource = newTimeSource;
        timeUnsent = true;
        if (afterGap) {
            afterGap = false;
            pause();
        }
    }

    @Override
    public void pause() {
        if (timeUnsent) {
            timeUnsent = false;
            post.toMirror(
                    reader, id, Post.Kind.PROGRESS, out -> out.varint(time).varint(timeSource));
        }
    }

    @Override
    public void gap(long nextIndex, long skippedIndexes) {
        pause();
        post.toMirror(reader, id, Post.Kind.GAP, out -> out.varint(nextIndex).varint(skippedIndexes));
        afterGap = true;
    }

    @Override
    public void blind(String channel) {
        pause();
        post.toMirror(reader, id, Post.Kind.BLIND, out -> out.text(channel));
    }

    @Override
    public void end(boolean complete) {
        pause();
        post.toMirror(reader, id, Post.Kind.END, out -> out.u8(complete ? 1 : 0));
    }
}
