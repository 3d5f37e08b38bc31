package io.mdpi.storage;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Deletes a queue's oldest files past a quota or an age. The file being written always stays. */
public final class Expiry {
    /** Longer than any run of zeros among a file's data: Chronicle's empty index tables are the longest. */
    private static final int WINDOW = 128 << 10;

    private final Map<Path, Long> sizes = new HashMap<>();

    public void enforce(Path folder, long quotaBytes, long ageNanos) throws IOException {
        List<Path> files = QueueFiles.cycles(folder).stream()
                .map(cycle -> QueueFiles.file(folder, cycle))
                .toList();
        sizes.keySet().retainAll(new HashSet<>(files));
        // The newest file is counted as full, which spares measuring it as it grows.
        long total = Math.min(JournalWriter.ROLL_BYTES, quotaBytes / JournalWriter.FILES_PER_RETENTION) + 2 * WINDOW;
        int kept = files.size() - 1;
        while (kept > 0) {
            Path file = files.get(kept - 1);
            if (!sizes.containsKey(file)) {
                sizes.put(file, usedBytes(file));
            }
            total += sizes.getOrDefault(file, 0L);
            if (total > quotaBytes
                    || TimeUnit.MILLISECONDS.toNanos(
                                    System.currentTimeMillis() - file.toFile().lastModified())
                            > ageNanos) {
                break;
            }
            kept--;
        }
        for (int i = 0; i < kept; i++) {
            // Where a reader's mapping prevents this, as on Windows, a later round does it.
            boolean deleted = files.get(i).toFile().delete();
            if (!deleted) {
                return;
            }
        }
    }

    // The files are sparse, so their length says nothing. Their data ends where the zeros begin.
    private static long usedBytes(Path file) throws IOException {
        byte[] window = new byte[WINDOW];
        byte[] zeros = new byte[WINDOW];
        try (RandomAccessFile input = new RandomAccessFile(file.toFile(), "r")) {
            long low = 0;
            long high = input.length() / WINDOW;
            while (low < high) {
                long middle = (low + high) / 2;
                input.seek(middle * WINDOW);
                input.readFully(window);
                if (Arrays.equals(window, zeros)) {
                    high = middle;
                } else {
                    low = middle + 1;
                }
            }
            return low * WINDOW;
        }
    }
}
