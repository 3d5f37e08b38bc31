package io.mdpi.agent.session;

import io.mdpi.text.InputException;
import io.mdpi.text.Nearest;
import io.mdpi.text.Printable;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Traces;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The text after {@code mdpi-agent.jar=}, with defaults for what it leaves out. */
record Options(String location, Path dir, @Nullable Path config) {
    private static final List<String> KEYS = List.of("location", "dir", "config");

    static Options parse(String text) {
        Map<String, String> values = new HashMap<>();
        // A comma separates only before a key, so that a path may hold one.
        for (String pair : text.isBlank() ? new String[0] : text.split(",\\s*(?=[\\w-]+=|$)", -1)) {
            if (pair.isEmpty()) {
                continue;
            }
            int equals = pair.indexOf('=');
            String key = (equals < 0 ? pair : pair.substring(0, equals)).strip();
            if (!KEYS.contains(key)) {
                throw new InputException("unknown agent option " + Printable.excerpt(key) + Nearest.hint(key, KEYS));
            } else if (equals < 0 || equals == pair.length() - 1) {
                throw new InputException("the agent option " + key + " has no value");
            } else if (values.put(key, pair.substring(equals + 1)) != null) {
                throw new InputException("the agent option " + key + " is given twice");
            }
        }
        String location = values.get("location");
        String config = values.get("config");
        return new Options(
                Locations.checked(
                        location != null ? location : serviceName(System.getProperty("sun.java.command", ""))),
                Path.of(values.getOrDefault("dir", Traces.DEFAULT_FOLDER))
                        .toAbsolutePath()
                        .normalize(),
                config == null ? null : Path.of(config));
    }

    /** A name that stays the same across restarts and upgrades: the jar without its version, or the main class. */
    static String serviceName(String command) {
        Matcher jar = Pattern.compile("^(.*?)\\.[jw]ar(?: |$)").matcher(command);
        String first = command.split(" ", -1)[0];
        String name;
        if (jar.find()
                && (first.matches(".*\\.[jw]ar")
                        || (first.matches("[/.].*|.:\\\\.*")
                                || Files.exists(Path.of(jar.group().strip()))))) {
            name = jar.group(1).replaceAll(".*[/\\\\]", "").replaceAll("-\\d+\\.\\d.*", "");
        } else {
            name = first.replaceAll(".*[./$]", "").replaceAll("([a-z0-9])([A-Z])", "$1-$2");
        }
        name = name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9_]+", "-").replaceAll("^-|-$", "");
        return name.isEmpty() ? "service" : name.substring(0, Math.min(name.length(), 60));
    }
}
