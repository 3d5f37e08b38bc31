package io.mdpi.storage;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.MappedBytes;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueue;
import net.openhft.chronicle.queue.impl.single.TableStoreWriteLock;
import net.openhft.chronicle.threads.Pauser;
import net.openhft.chronicle.wire.DocumentContext;

/**
 * Appends checksummed blocks to a Chronicle queue. The caller makes sure that it is the only writer.
 *
 * <p>Chronicle is given a clock of our own that moves only when we want a new file. So a wall clock that is set back
 * cannot send blocks into an old file, and a restart never appends behind a block that a kill left half written.
 */
public final class JournalWriter implements AutoCloseable {
    /** Chronicle's limit is a quarter of its mapping block. */
    public static final int MAX_BLOCK_BYTES = 7 << 20;

    static final long ROLL_BYTES = 64 << 20;
    private static final int LARGE_BLOCK_BYTES = 16 << 10;
    private static final long ROLL_NANOS = TimeUnit.HOURS.toNanos(1);

    static final int FILES_PER_RETENTION = 8;

    private final long rollBytes;
    private final long rollNanos;
    private final SingleChronicleQueue queue;
    private final ExcerptAppender appender;
    private final Documents documents;
    private int cycle;
    private long bytesInFile;
    private long fileStarted;

    public JournalWriter(Path folder) throws IOException {
        this(folder, 0, Long.MAX_VALUE, Long.MAX_VALUE);
    }

    /** Continues after an earlier writer's {@link #cycle}, even if that writer's files have been deleted. */
    public JournalWriter(Path folder, int earlierCycle, long quotaBytes, long ageNanos) throws IOException {
        // Files are deleted whole, so each must be a small part of what is kept.
        rollBytes = Math.min(ROLL_BYTES, quotaBytes / FILES_PER_RETENTION);
        rollNanos = Math.min(ROLL_NANOS, ageNanos / FILES_PER_RETENTION);
        Folders.createPrivate(folder);
        for (String name : Folders.names(folder)) {
            boolean chronicleFile = name.endsWith(QueueFiles.SUFFIX) || name.equals(QueueFiles.METADATA);
            if (chronicleFile && !QueueFiles.hasHeader(folder.resolve(name))) {
                Files.move(folder.resolve(name), folder.resolve(name + ".torn"), StandardCopyOption.REPLACE_EXISTING);
            }
        }
        List<Integer> cycles = QueueFiles.cycles(folder);
        cycle = Math.max(earlierCycle, cycles.isEmpty() ? 0 : cycles.get(cycles.size() - 1));
        roll();
        queue = QueueFiles.builder(folder)
                .timeProvider(() -> (long) cycle * QueueFiles.ROLL_CYCLE.lengthInMillis())
                .build();
        try {
            // A killed writer leaves its process id in the lock, and a restarted container has the same id.
            try (TableStoreWriteLock stale = new TableStoreWriteLock(queue.metaStore(), Pauser::balanced, 0L)) {
                stale.forceUnlock();
            }
            appender = queue.createAppender();
            appender.singleThreadedCheckDisabled(true);
            documents = new Documents(appender);
        } catch (RuntimeException e) {
            queue.close();
            throw e;
        }
    }

    public void append(BytesOut block) {
        append(newFile -> block);
    }

    /** For a block that must know if it begins a file. It is given that file's number, or else 0. */
    public void append(IntFunction<BytesOut> maker) {
        if (bytesInFile >= rollBytes || System.nanoTime() - fileStarted >= rollNanos) {
            roll();
        }
        BytesOut block = maker.apply(bytesInFile == 0 ? cycle : 0);
        if (block.length() > MAX_BLOCK_BYTES) {
            throw new IllegalArgumentException(block.length() + " bytes are past the limit of " + MAX_BLOCK_BYTES);
        }
        try (Documents.Open open = documents.open()) {
            DocumentContext document = open.document();
            try {
                write(document.wire().bytes(), block);
            } catch (RuntimeException | Error e) {
                document.rollbackOnClose();
                // What a failed write left behind must never be taken for the header of a later block.
                roll();
                throw e;
            }
        }
        if (bytesInFile == 0) {
            restrictNewFiles();
        }
        bytesInFile += block.length();
    }

    private static void write(Bytes<?> target, BytesOut block) {
        target.writeInt(block.length()).writeInt(QueueFiles.checksum(block.array(), block.length()));
        if (block.length() < LARGE_BLOCK_BYTES || !(target instanceof MappedBytes mapped)) {
            target.write(block.array(), 0, block.length());
            return;
        }
        // Through the mapping, each new page costs a fault, and then counts towards the size of the process.
        long start = target.writePosition();
        try {
            RandomAccessFile file = mapped.mappedFile().raf();
            file.seek(start);
            file.write(block.array(), 0, block.length());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        target.writePosition(start + block.length());
    }

    private void restrictNewFiles() {
        Path folder = queue.file().toPath();
        try {
            Folders.matchFolder(folder.resolve(QueueFiles.METADATA));
            Folders.matchFolder(QueueFiles.file(folder, cycle));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The number of the file being written. */
    public int cycle() {
        return cycle;
    }

    /** Whether someone has deleted the file being written, so that appends reach nobody. */
    public boolean isFileGone() {
        return bytesInFile > 0 && !Files.exists(QueueFiles.file(queue.file().toPath(), cycle));
    }

    /** Sends the next block to a new file. */
    public void roll() {
        cycle = Math.max(cycle + 1, (int) (System.currentTimeMillis() / QueueFiles.ROLL_CYCLE.lengthInMillis()));
        bytesInFile = 0;
        fileStarted = System.nanoTime();
    }

    @Override
    public void close() {
        appender.close();
        queue.close();
    }
}
