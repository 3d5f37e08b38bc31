package io.mdpi.storage;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A lock that the operating system frees when its process dies, so that no process id has to be trusted. */
public final class ProcessLock implements AutoCloseable {
    private static final int ATTEMPTS = 10;
    private static final long PAUSE_NANOS = 10_000_000;

    // Closing any descriptor of a file drops the process's lock on it, so a file locked here is never opened again.
    private static final Set<Path> HELD = new HashSet<>();

    private final Path file;
    private final FileChannel channel;

    private ProcessLock(Path file, FileChannel channel) {
        this.file = file;
        this.channel = channel;
    }

    /** Takes the lock, or returns null when a live process has it. */
    public static synchronized @Nullable ProcessLock tryAcquire(Path path) throws IOException {
        Path file = path.toAbsolutePath().normalize();
        if (HELD.contains(file)) {
            return null;
        }
        FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            // Several attempts, since isHeld in another process takes the lock for an instant.
            for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
                if (channel.tryLock() != null) {
                    Folders.matchFolder(file);
                    HELD.add(file);
                    return new ProcessLock(file, channel);
                }
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        } catch (IOException | OverlappingFileLockException e) {
            channel.close();
            throw e;
        }
        channel.close();
        return null;
    }

    public static synchronized boolean isHeld(Path path) {
        Path file = path.toAbsolutePath().normalize();
        if (HELD.contains(file)) {
            return true;
        }
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ)) {
            return channel.tryLock(0, Long.MAX_VALUE, true) == null;
        } catch (OverlappingFileLockException e) {
            return true;
        } catch (NoSuchFileException e) {
            return false;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        synchronized (ProcessLock.class) {
            try {
                if (channel.isOpen()) {
                    HELD.remove(file);
                    channel.close();
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
