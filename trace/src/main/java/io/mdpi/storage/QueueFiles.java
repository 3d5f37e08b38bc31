package io.mdpi.storage;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.zip.CRC32C;
import net.openhft.chronicle.queue.RollCycle;
import net.openhft.chronicle.queue.RollCycles;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;

/** The Chronicle settings of a journal, and its files as the folder shows them. */
final class QueueFiles {
    static {
        JdkOpens.ensure();
    }

    static final RollCycle ROLL_CYCLE = RollCycles.FIVE_MINUTELY;
    static final String SUFFIX = ".cq4";
    static final String METADATA = "metadata.cq4t";

    private static final DateTimeFormatter NAME = DateTimeFormatter.ofPattern(ROLL_CYCLE.format(), Locale.ROOT);
    private static final long BLOCK_BYTES = 32 << 20;

    private QueueFiles() {}

    static SingleChronicleQueueBuilder builder(Path folder) {
        return SingleChronicleQueueBuilder.binary(folder)
                .rollCycle(ROLL_CYCLE)
                .blockSize(BLOCK_BYTES)
                .checkInterrupts(false);
    }

    /** The cycles whose files are whole, oldest first. Chronicle's own listing can be stale after a kill. */
    static List<Integer> cycles(Path folder) {
        List<Integer> cycles = new ArrayList<>();
        for (String name : Folders.names(folder)) {
            if (name.endsWith(SUFFIX)) {
                cycles.add(cycleOf(folder, name));
            }
        }
        while (!cycles.isEmpty() && !hasHeader(file(folder, cycles.get(cycles.size() - 1)))) {
            cycles.remove(cycles.size() - 1);
        }
        return cycles;
    }

    static Path file(Path folder, int cycle) {
        Instant start = Instant.ofEpochMilli((long) cycle * ROLL_CYCLE.lengthInMillis());
        return folder.resolve(NAME.format(start.atOffset(ZoneOffset.UTC)) + SUFFIX);
    }

    private static int cycleOf(Path folder, String name) {
        try {
            LocalDateTime start = LocalDateTime.parse(name.substring(0, name.length() - SUFFIX.length()), NAME);
            return (int) (start.toInstant(ZoneOffset.UTC).toEpochMilli() / ROLL_CYCLE.lengthInMillis());
        } catch (DateTimeParseException e) {
            throw new DamagedDataException(folder.resolve(name) + " is not a queue file that MDPi wrote");
        }
    }

    /** False for a file whose writer died, or is still busy, before it completed Chronicle's first header. */
    static boolean hasHeader(Path file) {
        try (InputStream input = new FileInputStream(file.toFile())) {
            byte[] header = input.readNBytes(Integer.BYTES);
            return header.length == Integer.BYTES
                    && ByteBuffer.wrap(header).order(ByteOrder.LITTLE_ENDIAN).getInt() > 0;
        } catch (IOException e) {
            if (Files.exists(file)) {
                throw new UncheckedIOException(e);
            }
            return false;
        }
    }

    /** Reading past the end of a mapped file is a fault, not an exception. */
    static void requireWhole(Path file) {
        long length = file.toFile().length();
        if (length < BLOCK_BYTES && Files.exists(file)) {
            throw new DamagedDataException(file + " is cut short, at " + length + " bytes");
        }
    }

    static int checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
