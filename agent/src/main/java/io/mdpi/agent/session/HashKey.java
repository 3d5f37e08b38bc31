package io.mdpi.agent.session;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.hook.Console;
import io.mdpi.storage.Folders;
import io.mdpi.text.InputException;
import java.io.DataInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/** The key of hashed fields. Services can join on such a field only if they have the same one. */
final class HashKey {
    private static final int LEAST_BYTES = 16;
    private static final int MOST_BYTES = 4096;

    private HashKey() {}

    static byte[] readOrCreate(Path file, Console console) {
        try {
            if (!Files.exists(file)) {
                create(file.toAbsolutePath());
                console.say("made the hash key " + file
                        + "; services that are to join on hashed fields must all use this key");
            }
            byte[] key = Files.size(file) > MOST_BYTES
                    ? new byte[0]
                    : new String(Files.readAllBytes(file), StandardCharsets.ISO_8859_1)
                            .strip()
                            .getBytes(StandardCharsets.ISO_8859_1);
            if (key.length < LEAST_BYTES) {
                throw new InputException(file + ": a hash key has " + LEAST_BYTES + " to " + MOST_BYTES + " bytes");
            }
            return key;
        } catch (IOException e) {
            throw new InputException("cannot get the hash key: " + InputException.describe(e));
        }
    }

    // A link cannot replace a file, so of services that start together, all end up with the first one's key.
    private static void create(Path file) throws IOException {
        Path folder = requireNonNull(file.getParent());
        Folders.createPrivate(folder);
        // Not createTempFile, which would start the JDK's security providers.
        Path draft = folder.resolve(
                ".key" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".tmp");
        boolean posix = folder.getFileSystem().supportedFileAttributeViews().contains("posix");
        Files.writeString(
                posix
                        ? Files.createFile(
                                draft,
                                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))
                        : Files.createFile(draft),
                HexFormat.of().formatHex(randomBytes()) + "\n");
        try {
            Files.createLink(file, draft);
        } catch (FileAlreadyExistsException e) {
            // Another service was first.
        } finally {
            Files.delete(draft);
        }
    }

    // SecureRandom would fix the JDK's security settings before the service has made its own.
    private static byte[] randomBytes() {
        byte[] random = new byte[32];
        try (DataInputStream kernel = new DataInputStream(new FileInputStream("/dev/urandom"))) {
            kernel.readFully(random);
        } catch (IOException e) {
            new SecureRandom().nextBytes(random);
        }
        return random;
    }
}
