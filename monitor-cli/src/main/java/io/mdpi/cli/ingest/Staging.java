package io.mdpi.cli.ingest;

import io.mdpi.storage.Folders;
import io.mdpi.text.InputException;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A hidden folder inside the target. It goes away on success, failure and Ctrl-C, with the target if that stayed empty. */
final class Staging implements AutoCloseable {
    private final Path target;
    private final boolean targetWasThere;
    private final Path folder;
    private final Thread onExit = new Thread(this::remove);

    Staging(Path target) throws IOException {
        if (Files.exists(target) && !Files.isDirectory(target)) {
            throw new InputException(target + " is a file; --out names a folder");
        }
        this.target = target;
        targetWasThere = Files.exists(target);
        Folders.createPrivate(target);
        folder = Files.createTempDirectory(target, ".import-");
        Runtime.getRuntime().addShutdownHook(onExit);
    }

    Traces traces() {
        return new Traces(folder);
    }

    private void remove() {
        try {
            // Renamed first, so that an import that is still running cannot add to it.
            Folders.deleteTree(Files.move(folder, folder.resolveSibling(folder.getFileName() + "-done")));
            if (!targetWasThere && Folders.names(target).isEmpty()) {
                Files.delete(target);
            }
        } catch (IOException | UncheckedIOException e) {
            // What is left is hidden, and no command reads it.
        }
    }

    @Override
    public void close() {
        remove();
        try {
            Runtime.getRuntime().removeShutdownHook(onExit);
        } catch (IllegalStateException e) {
            // The process is already on its way out.
        }
    }
}
