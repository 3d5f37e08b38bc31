package io.mdpi.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/**
 * A run that could not record. It leaves a note under the name of a ring: a line with the cause, or on a full disk an
 * empty file. That takes no mapping, no thread and no library, so it works where recording does not.
 */
final class UnrecordedRun {
    static final String WORDS = "the service ran without being recorded";

    /** No ring is this short. */
    static final int MAX_BYTES = 2048;

    private UnrecordedRun() {}

    static void leaveNote(TraceFolder folder, long ringId, String why) throws IOException {
        long last = folder.lastRingId();
        // The gap of a note lasts until the next recording, so a service that keeps failing needs just one.
        if (last == 0 || folder.ring(last).toFile().length() > MAX_BYTES) {
            Path file = folder.ring(ringId);
            try {
                Folders.writeAtomically(file, WORDS + ": " + why.substring(0, Math.min(why.length(), MAX_BYTES / 4)));
            } catch (IOException e) {
                Folders.matchFolder(Files.createFile(file));
            }
        }
    }

    /** The ring that a note stands for, which holds one gap. */
    static Ring asRing(Path file) throws IOException {
        String cause = new String(Files.readAllBytes(file), UTF_8);
        if (!cause.isEmpty() && !cause.startsWith(WORDS)) {
            throw new DamagedDataException(file + " has the wrong size");
        }
        String name = file.getFileName().toString();
        long id = Long.parseLong(name.substring(0, name.indexOf('.')));
        Ring ring = Ring.ofWallTimes(id, 4 * MAX_BYTES, TimeUnit.MILLISECONDS.toNanos(id));
        BytesOut gap =
                new BytesOut().varint(0).text(cause.isEmpty() ? WORDS + ": its trace could not be written" : cause);
        ring.put(RingLayout.KIND_GAP, ring.created(), gap.array(), gap.length());
        return ring;
    }
}
