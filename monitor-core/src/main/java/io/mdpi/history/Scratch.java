package io.mdpi.history;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;

/** A temporary file that only this process can open, and that goes away with it. */
final class Scratch {
    private Scratch() {}

    static FileChannel open() throws IOException {
        return FileChannel.open(
                Files.createTempFile("mdpi", ".tmp"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
    }

    /** Room for longs off the heap. It is written once first, so that a full disk is an exception and not a fault. */
    static LongBuffer longs(int count) {
        try (FileChannel file = open()) {
            long size = (long) count * Long.BYTES;
            ByteBuffer zeros = ByteBuffer.allocate(1 << 16);
            while (file.position() < size) {
                file.write(zeros.clear());
            }
            return file.map(FileChannel.MapMode.READ_WRITE, 0, size)
                    .order(ByteOrder.nativeOrder())
                    .asLongBuffer();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
