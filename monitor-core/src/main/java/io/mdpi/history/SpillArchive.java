package io.mdpi.history;

import static java.util.Objects.requireNonNull;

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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps blocks in a temporary file, for entries that came from another location and cannot be read again. */
public final class SpillArchive implements Archive {
    private final String location;
    private final EntryCodec codec = new EntryCodec();
    private final List<Long> ends = new ArrayList<>(List.of(0L));
    private @Nullable FileChannel file;

    public SpillArchive(String location) {
        this.location = location;
    }

    @Override
    public void keep(List<Entry> block) {
        BytesOut out = new BytesOut();
        block.forEach(entry -> EntryCodec.write(out, entry));
        try {
            file = file != null ? file : Scratch.open();
            for (ByteBuffer bytes = ByteBuffer.wrap(out.array(), 0, out.length()); bytes.hasRemaining(); ) {
                file.write(bytes);
            }
            ends.add(file.position());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public List<Entry> load(int block, long firstIndex, int count) {
        ByteBuffer bytes = ByteBuffer.allocate((int) (ends.get(block + 1) - ends.get(block)));
        try {
            while (bytes.hasRemaining()) {
                if (requireNonNull(file).read(bytes, ends.get(block) + bytes.position()) < 0) {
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
            if (file != null) {
                file.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
