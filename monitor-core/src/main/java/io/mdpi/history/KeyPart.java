package io.mdpi.history;

import io.mdpi.storage.TextHash;
import java.util.List;

/** One of {@code count} parts into which keys fall by their hashes. */
public record KeyPart(int number, int count) {
    public static final KeyPart ALL = new KeyPart(0, 1);

    /** The number of the part that a hash falls into. */
    public static int of(long hash, int count) {
        return (int) (((hash >>> Integer.SIZE) * count) >>> Integer.SIZE);
    }

    /** For a key that {@link Selector#key} has made. */
    public boolean has(Object key) {
        if (count == 1) {
            return true;
        }
        List<String> texts = Selector.textsOf(key);
        return of(TextHash.ofAll(texts.size(), texts::get, 0), count) == number;
    }
}
