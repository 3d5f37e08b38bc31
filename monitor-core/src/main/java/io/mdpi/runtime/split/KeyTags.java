package io.mdpi.runtime.split;

import java.util.Arrays;

/**
 * Two bytes of the key's hash for each entry of one trace. A second reading then need hash only the few entries whose tags it looks
 * for.
 */
public final class KeyTags {
    /** For an entry that has no key or several, or for which there was no room. */
    static final int UNKNOWN = 0;

    private static final int PAGE_BITS = 12;
    private static final int PAGE_MASK = (1 << PAGE_BITS) - 1;

    private final long maxPages;
    private char[][] pages = new char[1][];
    private int pageCount;
    private long firstIndex = -1;

    public KeyTags(long maxBytes) {
        maxPages = Math.min(Integer.MAX_VALUE / 2, (maxBytes / Character.BYTES) >> PAGE_BITS);
    }

    static int tagOf(long hash) {
        return Math.max(1, (char) (hash >>> Short.SIZE));
    }

    /** In the order of the indexes. */
    public void put(long index, long hash) {
        firstIndex = firstIndex < 0 ? index : firstIndex;
        long page = (index - firstIndex) >>> PAGE_BITS;
        if (page >= pageCount && page < maxPages) {
            grow((int) page);
        }
        if (page < pageCount) {
            pages[(int) page][(int) (index - firstIndex) & PAGE_MASK] = (char) tagOf(hash);
        }
    }

    private void grow(int page) {
        pages = page < pages.length ? pages : Arrays.copyOf(pages, 2 * page);
        while (pageCount <= page) {
            pages[pageCount++] = new char[1 << PAGE_BITS];
        }
    }

    int get(long index) {
        long page = (index - firstIndex) >>> PAGE_BITS;
        return page < pageCount ? pages[(int) page][(int) (index - firstIndex) & PAGE_MASK] : UNKNOWN;
    }
}
