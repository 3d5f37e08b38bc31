package io.mdpi.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What can be known and done about a JVM without the rest of the agent, on any Java from 8. */
final class Launch {
    private Launch() {}

    /**
     * An environment variable gives the agent to every JVM that a service's scripts start, such as keytool or jcmd. Each
     * would become a replica of the service.
     */
    static boolean isToolThatInheritedTheAgent() {

        // Without a command, it is the likes of java -version. The compiler's launcher runs a service from its source.
        String command = System.getProperty("sun.java.command", "");
        boolean tool = command.isEmpty()
                || command.matches("(?s)(.*[/\\\\])?mdpi-cli\\.jar( .*)?")
                || (command.matches("(?s)(java|jdk)\\.[\\w.]+/.*|(sun\\.(security\\.)?|com\\.sun\\.)tools\\..*")
                        && !command.contains(".javac.launcher."));
        // The environment last, since reading it fixes how the JDK starts processes.
        return tool
                && "SUN_STANDARD".equals(System.getProperty("sun.java.launcher"))
                && (System.getenv("JAVA_TOOL_OPTIONS")
                                + System.getenv("_JAVA_OPTIONS")
                                + System.getenv("JDK_JAVA_OPTIONS"))
                        .contains("-javaagent");
    }

    /**
     * Leaves the note of a run that was not recorded, as docs/formats.md describes it. That is done only for a location
     * that is given and needs no escaping.
     */
    static void leaveGap(String options, String why) {
        try {
            String location = option(options, "location", "");
            if (!location.matches("[\\w-]+(/[\\w-]+)*")) {
                return;
            }
            File folder = new File(option(options, "dir", "mdpi-traces"), location);

            createPrivate(folder.getAbsoluteFile());
            if (!new File(folder, "trace.info").exists()) {
                write(
                        new File(folder, "trace.info"),
                        "format=2\norigin=agent\nid=" + Long.toHexString(System.nanoTime()) + "\n");
            }
            long id = System.currentTimeMillis();
            for (String name : requireNonNull(folder.list())) {
                id = name.matches("\\d{1,18}\\.ring")
                        ? Math.max(id, Long.parseLong(name.replace(".ring", "")) + 1)
                        : id;
            }
            write(
                    new File(folder, id + ".ring"),
                    "the service ran without being recorded: " + why.substring(0, Math.min(why.length(), 500)));
        } catch (Throwable failure) {
            System.err.println("[mdpi] no trace shows that this run took place: " + failure);
        }
    }

    private static String option(String options, String key, String usual) {
        Matcher found = Pattern.compile("(?:^|,\\s*)" + key + "=(.+?)(?=,\\s*(?:[\\w-]+=|$)|$)")
                .matcher(options);
        return found.find() ? found.group(1) : usual;
    }

    private static void createPrivate(File folder) throws IOException {
        if (folder.exists()) {
            return;
        }
        createPrivate(folder.getParentFile());
        if (!folder.mkdir()) {
            throw new IOException("cannot make " + folder);
        }
        folder.setReadable(false, false);
        folder.setWritable(false, false);
        folder.setExecutable(false, false);
        folder.setReadable(true);
        folder.setWritable(true);
        folder.setExecutable(true);
    }

    private static void write(File file, String text) throws IOException {
        try (OutputStream output = new FileOutputStream(file)) {
            output.write(text.getBytes(UTF_8));
        }
    }
}
