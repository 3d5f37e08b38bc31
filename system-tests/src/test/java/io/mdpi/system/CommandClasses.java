package io.mdpi.system;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An archive of the command's classes, which the JVM maps instead of loading them. The tests start it often. */
final class CommandClasses {
    private static @Nullable Path archive;

    private CommandClasses() {}

    /** The option for a JVM of this JDK; none for another than the tests' own, which could not use the archive. */
    static synchronized List<String> optionsFor(Path jdk) {
        if (!jdk.equals(Path.of(System.getProperty("java.home")))) {
            return List.of();
        }
        try {
            archive = archive != null ? archive : make(jdk);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        // The script splits its options at spaces.
        return archive.toString().contains(" ") ? List.of() : List.of("-XX:SharedArchiveFile=" + archive);
    }

    private static Path make(Path jdk) throws IOException, InterruptedException {
        Path folder = Files.createTempDirectory(Sandbox.ROOT.resolve("system-tests/target"), "classes");
        Files.writeString(folder.resolve("log.csv"), "channel,location,id\norder,a,1\nship,b,1\n");
        Files.writeString(folder.resolve("c"), "contract c: never exists k. not pay(k)@a . order(k)@a . ship(k)@b");
        run(jdk, folder, "", "import log.csv --out traces", 0);
        run(jdk, folder, "-XX:ArchiveClassesAtExit=mdpi.jsa", "replay traces --contracts c --format jsonl", 1);
        return folder.resolve("mdpi.jsa");
    }

    private static void run(Path jdk, Path folder, String option, String arguments, int exitCode)
            throws IOException, InterruptedException {
        ProcessBuilder builder =
                new ProcessBuilder(Sandbox.ROOT.resolve("scripts/mdpi").toString());
        builder.directory(folder.toFile()).command().addAll(List.of(arguments.split(" ")));
        builder.environment().put("JAVA_HOME", jdk.toString());
        builder.environment().put("MDPI_JAVA_OPTS", String.join(" ", Sandbox.QUICK_START) + " " + option);
        builder.environment().put("MDPI_CACHE", "off");
        try (Child child = new Child(builder, folder)) {
            child.exits(exitCode);
        }
    }
}
