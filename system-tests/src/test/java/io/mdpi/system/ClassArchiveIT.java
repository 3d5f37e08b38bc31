package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mdpi.storage.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The launcher's archive of classes, in the download and on the newest JDK, which is the quickest to complain. */
class ClassArchiveIT extends Sandbox {
    private Path home;
    private Path cache;

    @Test
    void shouldUseAnArchiveOnlyWhileItFitsAndIsPrivate() throws Exception {
        jdk = jdks().get(jdks().size() - 1);
        home = Archive.unpack(this, work.resolve("mdpi"));
        cache = work.resolve("caches/mdpi");

        for (Child first : List.of(mdpiWith("", "--version"), mdpiWith("", "--version"))) {
            expectOnlyTheVersion(first);
        }
        await().atMost(Child.PATIENCE)
                .until(() -> Folders.names(cache).size() == 1
                        && Folders.names(cache).get(0).endsWith(".jsa"));
        Path archive = cache.resolve(Folders.names(cache).get(0)).toRealPath();
        assertThat(mappedByAMonitor()).contains(archive.toString());

        // The JVM refuses it, for want of compressed references.
        expectOnlyTheVersion(mdpiWith("-Xmx40g", "--version"));
        assertThat(isOffered("-Xmx64m")).isTrue();
        assertThat(isOffered("-Xlog:gc")).isFalse();

        for (Path folder : List.of(cache, cache.getParent())) {
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwx---"));
            assertThat(isOffered("")).isFalse();
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        }

        Files.delete(archive);
        Files.writeString(archive, "damaged");
        expectOnlyTheVersion(mdpiWith("", "--version"));

        assertThat(isOffered("")).isTrue();
        Files.setLastModifiedTime(home.resolve("cli/mdpi-cli.jar"), FileTime.fromMillis(0));
        assertThat(isOffered("")).isFalse();
    }

    private Child mdpiWith(String options, Object... arguments) throws IOException {
        return startWith(environment(options), home.resolve("bin/mdpi"), List.of(arguments));
    }

    private Map<String, String> environment(String options) {
        return Map.of("MDPI_CACHE", cache.toString(), "MDPI_JAVA_OPTS", options);
    }

    private static void expectOnlyTheVersion(Child command) throws Exception {
        assertThat(command.exits(0).out()).matches("mdpi [\\d.]+\n");
        assertThat(command.err()).isEmpty();
    }

    private String mappedByAMonitor() throws IOException {
        Path contract = write("c.contract", "contract c: never a()@x");
        try (Child monitor = mdpiWith("", "monitor", "traces", "--contracts", contract)) {
            return Files.readString(
                    Path.of("/proc/" + monitor.awaitErr("Ctrl-C stops").pid() + "/maps"));
        }
    }

    // A node has no archive made, so nothing outlives the test.
    private boolean isOffered(String options) throws Exception {
        Child traced = startWith(environment(options), "sh", "-x", home.resolve("bin/mdpi"), "node", "--version");
        return traced.exits(0).err().contains("-XX:SharedArchiveFile=");
    }
}
