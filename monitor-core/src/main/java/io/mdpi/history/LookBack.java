package io.mdpi.history;

import io.mdpi.past.Item;
import io.mdpi.past.PastStore;
import io.mdpi.past.SortedLog;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import io.mdpi.value.Data;
import io.mdpi.value.Spelling;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The stamps of the entries of one trace that an absence may look back for, by key. They outlast the trace's own files.
 * A key is stored as 128 bits of its SHA-256. No value is kept, but those that the absence has a condition on.
 */
public final class LookBack {
    private static final int FROM_BEGINNING = 1;

    /** Only in a checkpoint of several lanes. */
    private static final int HAS_PART = 2;

    private final Need need;
    private final SortedLog log;
    private final ShapeCache<Optional<Selector.View>> views;
    private final MessageDigest digest = sha256();
    private final BytesOut bytes = new BytesOut();
    /** It has had the entries before this position. */
    private long upTo;

    /** With {@code fromBeginning} the absence has no other start, and so a key's first entry decides it. A lane may need only a part of the keys. */
    public record Need(Selector selector, boolean fromBeginning, KeyPart part) {
        public Need within(KeyPart other) {
            return new Need(selector, fromBeginning, other);
        }
    }

    /** What is kept of an entry. */
    public record Kept(Stamp stamp, Spelling spelling, List<Object> bound) {}

    public LookBack(Need need, PastStore store) {
        this.need = need;
        log = store.newLog(need.fromBeginning() ? SortedLog.Kind.FIRST_OF_KEY : SortedLog.Kind.KEYED);
        views = new ShapeCache<>(shape -> Optional.ofNullable(need.selector().viewOf(shape)));
    }

    private static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JVM has SHA-256", e);
        }
    }

    /** Takes the entries that were read while nobody needed it, as far as they are still there. */
    public void catchUp(History history) {
        while (upTo < history.size()) {
            long present = history.nextPresent(upTo);
            Entry entry = present == history.size() ? null : history.get(present);
            Stamp next = entry != null ? Stamp.of(entry) : history.last();
            if (history.hasLost(upTo, present) && next != null) {
                log.noteLost(new Item(0, 0, present - 1, encode(next).toArray()));
            }
            if (entry != null) {
                views.get(entry.shape()).ifPresent(view -> add(present, entry, view));
            }
            upTo = Math.min(history.size(), present + 1);
        }
    }

    public void add(long position, Entry entry, Selector.View view) {
        Object key = view.keyOf(entry);
        if (key != null && need.part().has(key)) {
            Item bound = bound(key, position);
            view.spellingOf(entry).write(encode(Stamp.of(entry)));
            Data.writeAll(bytes, view.allBound(entry));
            log.add(new Item(bound.high(), bound.low(), position, bytes.toArray()));
        }
    }

    /** It has been given every entry before this position. */
    public void markComplete(long position) {
        upTo = position;
    }

    /** Visits the entries with this key before a position, newest first, while the visitor says so. */
    public void descend(Object key, long before, Predicate<Kept> visitor) {
        log.descend(bound(key, before), item -> {
            BytesIn in = new BytesIn(item.value());
            int version = in.u8();
            Stamp stamp = Stamp.read(in, version);
            return visitor.test(
                    version < 4
                            ? new Kept(stamp, Spelling.ANY, List.of())
                            : new Kept(stamp, Spelling.read(in), Data.readAll(in)));
        });
    }

    /** The position after the last entry that may be missing here, if that passes the test; else 0. */
    public long missingUpTo(Predicate<Stamp> matters) {
        Item lost = log.lastLost();
        return lost != null && matters.test(decode(lost)) ? lost.position() + 1 : 0;
    }

    /** Deletes the oldest files whose entries all pass the test. */
    public void loseWhile(Predicate<Stamp> isOld) {
        log.loseWhile(item -> isOld.test(decode(item)));
    }

    private Item bound(Object key, long position) {
        for (String text : Selector.textsOf(key)) {
            // By its UTF-16 units, since UTF-8 makes all unpaired surrogates alike.
            ByteBuffer units = ByteBuffer.allocate(Integer.BYTES + Character.BYTES * text.length())
                    .putInt(text.length());
            units.asCharBuffer().put(text);
            digest.update(units.array());
        }
        ByteBuffer hash = ByteBuffer.wrap(digest.digest());
        return Item.bound(hash.getLong(), hash.getLong(), position);
    }

    private BytesOut encode(Stamp stamp) {
        stamp.withoutSender().write(bytes.clear().u8(Encoding.VERSION));
        return bytes;
    }

    private static Stamp decode(Item item) {
        BytesIn in = new BytesIn(item.value());
        return Stamp.read(in, in.u8());
    }

    public Need need() {
        return need;
    }

    public void save(BytesOut out) {
        need.selector().write(out);
        KeyPart part = need.part();
        out.u8((need.fromBeginning() ? FROM_BEGINNING : 0) | (part.count() > 1 ? HAS_PART : 0));
        if (part.count() > 1) {
            out.varint(part.number()).varint(part.count());
        }
        log.save(out.varint(upTo));
    }

    public static LookBack restore(BytesIn in, PastStore store) {
        Selector selector = Selector.read(in);
        int flags = in.u8();
        KeyPart part = (flags & HAS_PART) == 0
                ? KeyPart.ALL
                : new KeyPart(in.below(Integer.MAX_VALUE), in.below(Integer.MAX_VALUE));
        LookBack restored = new LookBack(new Need(selector, (flags & FROM_BEGINNING) != 0, part), store);
        restored.upTo = in.varint();
        restored.log.restore(in);
        return restored;
    }

    public void delete() {
        log.delete();
    }
}
