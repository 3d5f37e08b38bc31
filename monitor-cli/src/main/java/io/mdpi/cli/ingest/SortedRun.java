package io.mdpi.cli.ingest;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a scratch file of sorted rows. It has blocks of one location each, in which keys and lines are differences. */
final class SortedRun implements Closeable, Comparable<SortedRun> {
    private static final int BLOCK_BYTES = 32 << 10;

    private final DataInputStream input;
    private BytesIn block = new BytesIn(new byte[0]);
    private String location = "";
    private long key;
    private long line;

    SortedRun(Path file) throws IOException {
        input = new DataInputStream(new BufferedInputStream(Files.newInputStream(file)));
    }

    /** Moves to the next row, which must then be {@linkplain #take taken}. False at the end. */
    boolean advance() throws IOException {
        if (!block.hasRemaining()) {
            byte[] bytes = new byte[input.readInt()];
            if (bytes.length == 0) {
                return false;
            }
            location = input.readUTF();
            input.readFully(bytes);
            block = new BytesIn(bytes);
        }
        key += block.signed();
        line += block.signed();
        return true;
    }

    Row take(RowCodec codec) {
        return new Row(line, location, codec.read(block, location));
    }

    /** By the rows that they are at. */
    @Override
    public int compareTo(SortedRun other) {
        int order = location.compareTo(other.location);
        order = order != 0 ? order : Long.compare(key, other.key);
        return order != 0 ? order : Long.compare(line, other.line);
    }

    @Override
    public void close() throws IOException {
        input.close();
    }

    /** Is given the rows in their order. */
    static final class Writer implements Closeable {
        private final DataOutputStream output;
        private final BytesOut block = new BytesOut();
        private String location = "";
        private long lastKey;
        private long lastLine;

        Writer(Path file) throws IOException {
            output = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file)));
        }

        void begin(String nextLocation) throws IOException {
            endBlock();
            location = nextLocation;
        }

        void add(long key, long line, byte[] records, int offset, int length) throws IOException {
            block.signed(key - lastKey).signed(line - lastLine).raw(records, offset, length);
            lastKey = key;
            lastLine = line;
            if (block.length() >= BLOCK_BYTES) {
                endBlock();
            }
        }

        private void endBlock() throws IOException {
            if (block.length() > 0) {
                output.writeInt(block.length());
                output.writeUTF(location);
                output.write(block.array(), 0, block.length());
                block.clear();
            }
        }

        @Override
        public void close() throws IOException {
            try (output) {
                endBlock();
                output.writeInt(0);
            }
        }
    }
}
