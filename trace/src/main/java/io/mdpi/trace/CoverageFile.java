package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.Folders;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A copy of the {@link TraceRecord.Coverage} records that came through one ring, beside the queue. A reader that starts
 * in the middle of a run, by choice or because its beginning has expired, learns from it what that run can see.
 */
final class CoverageFile {
    private static final String SUFFIX = ".coverage.info";
    private static final Pattern NAME = Pattern.compile("\\d{1,18}" + Pattern.quote(SUFFIX));

    private final Path path;

    CoverageFile(TraceFolder folder, long ringId) {
        path = folder.path().resolve(ringId + SUFFIX);
    }

    /** Must come before the records go into the queue. The keys are their ordinals. */
    void add(Map<Long, Sight> records) throws IOException {
        NavigableMap<Long, Sight> all = read();
        all.putAll(records);
        BytesOut out = new BytesOut().u8(Batch.VERSION);
        all.forEach((ordinal, sight) -> sight.write(out.varint(ordinal)));
        Folders.writeAtomically(path, out.toArray());
    }

    /** What the latest record before this ordinal says; null if there is none. */
    @Nullable
    Sight before(long ordinal) {
        Map.Entry<Long, Sight> found = read().lowerEntry(ordinal);
        return found == null ? null : found.getValue();
    }

    private NavigableMap<Long, Sight> read() {
        NavigableMap<Long, Sight> all = new TreeMap<>();
        if (!Files.exists(path)) {
            return all;
        }
        // A stream, unlike a channel, can be read in a thread that has been interrupted.
        try (InputStream input = new FileInputStream(path.toFile())) {
            BytesIn in = new BytesIn(input.readAllBytes());
            DamagedDataException.requireVersion("trace", in.u8(), Batch.VERSION);
            while (in.hasRemaining()) {
                all.put(in.varint(), Sight.read(in));
            }
            return all;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Deletes the files of the rings before this one, whose records have all expired. */
    static void deleteBefore(TraceFolder folder, long ringId) throws IOException {
        for (String name : Folders.names(folder.path())) {
            if (NAME.matcher(name).matches() && Long.parseLong(name.substring(0, name.indexOf('.'))) < ringId) {
                Files.deleteIfExists(folder.path().resolve(name));
            }
        }
    }
}
