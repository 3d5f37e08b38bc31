package io.mdpi.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/** File operations that traces and mailboxes share. */
public final class Folders {
    private Folders() {}

    /** Creates what is missing of a path, for its owner alone. Folders that exist keep their permissions. */
    public static void createPrivate(Path folder) throws IOException {
        if (Files.isDirectory(folder)) {
            return;
        }
        if (folder.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            Files.createDirectories(
                    folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        } else {
            Files.createDirectories(folder);
        }
    }

    /** Makes a file as private as its folder. In a folder that someone chose to share, it stays as it is. */
    public static void matchFolder(Path file) throws IOException {
        Path folder = file.toAbsolutePath().getParent();
        boolean posix = file.getFileSystem().supportedFileAttributeViews().contains("posix");
        if (posix
                && folder != null
                && PosixFilePermissions.toString(Files.getPosixFilePermissions(folder))
                        .endsWith("------")) {
            Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
        }
    }

    /** Readers see the old content or the new one, never a part. */
    public static void writeAtomically(Path file, String content) throws IOException {
        writeAtomically(file, content.getBytes(UTF_8));
    }

    public static void writeAtomically(Path file, byte[] content) throws IOException {
        Path draft = file.resolveSibling(
                "." + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".tmp");
        try {
            matchFolder(Files.write(draft, content));
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    /** The names in a folder, sorted; none if it does not exist. */
    public static List<String> names(Path folder) {
        String[] names = folder.toFile().list();
        if (names == null) {
            if (Files.isDirectory(folder) && !Files.isReadable(folder)) {
                throw new UncheckedIOException(new AccessDeniedException(folder.toString()));
            }
            return List.of();
        }
        Arrays.sort(names);
        return List.of(names);
    }

    public static void deleteTree(Path root) throws IOException {
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(path);
            }
        }
    }
}
