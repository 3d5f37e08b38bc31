package io.mdpi.history;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Keeps blocks in temporary files, for entries that came from another location and cannot be read again. The oldest go
 * once there is as much as a trace keeps by default.
 */
public final class SpillArchive implements Archive {
    private static final long SEGMENT_BYTES = 64 << 20;
    private static final int MAX_SEGMENTS = 16;

    private final String location;
    private final EntryCodec codec = new EntryCodec();
    private final NavigableMap<Integer, Segment> byFirstBlock = new TreeMap<>();
    private int blocks;

    /** {@code ends} holds 0, and then where each block ends. */
    private record Segment(FileChannel file, List<Long> ends) {}

    public SpillArchive(String location) {
        this.location = location;
    }

    @Override
    public void keep(List<Entry> block) {
        BytesOut out = new BytesOut();
        block.forEach(entry -> EntryCodec.write(out, entry));
        try {
            if (byFirstBlock.isEmpty()
                    || byFirstBlock.lastEntry().getValue().file().position() > SEGMENT_BYTES) {
                byFirstBlock.put(blocks, new Segment(Scratch.open(), new ArrayList<>(List.of(0L))));
            }
            if (byFirstBlock.size() > MAX_SEGMENTS) {
                byFirstBlock.pollFirstEntry().getValue().file().close();
            }
            Segment segment = byFirstBlock.lastEntry().getValue();
            for (ByteBuffer bytes = ByteBuffer.wrap(out.array(), 0, out.length()); bytes.hasRemaining(); ) {
                segment.file().write(bytes);
            }
            segment.ends().add(segment.file().position());
            blocks++;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public List<Entry> load(int block, long firstIndex, int count) {
        Map.Entry<Integer, Segment> found = byFirstBlock.floorEntry(block);
        if (found == null) {
            return List.of();
        }
        Segment segment = found.getValue();
        long start = segment.ends().get(block - found.getKey());
        ByteBuffer bytes = ByteBuffer.allocate((int) (segment.ends().get(block - found.getKey() + 1) - start));
        try {
            while (bytes.hasRemaining()) {
                if (segment.file().read(bytes, start + bytes.position()) < 0) {
                    throw new EOFException("a temporary file was cut short");
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        BytesIn in = new BytesIn(bytes.array());
        return Stream.generate(() -> codec.read(in, location)).limit(count).toList();
    }

    @Override
    public void close() {
        try {
            for (Segment segment : byFirstBlock.values()) {
                segment.file().close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
