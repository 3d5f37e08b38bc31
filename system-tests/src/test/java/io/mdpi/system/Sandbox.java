package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.Folders;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Sight;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Traces;
import io.mdpi.trace.Value;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** The base of tests that start processes: a scratch folder with a space in its name, and clean-up. */
abstract class Sandbox {
    static final Path ROOT = Path.of(System.getProperty("mdpi.root"));
    static final Path AGENT = ROOT.resolve("agent/target/mdpi-agent.jar");
    static final Path FIXTURES = ROOT.resolve("system-tests/target/test-classes");

    /** These processes are too short-lived to repay the optimising compiler. */
    static final List<String> QUICK_START = List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");

    private final List<Child> children = new CopyOnWriteArrayList<>();

    /** The JDK that children run on. */
    Path jdk = Path.of(System.getProperty("java.home"));

    Path work;
    Traces traces;

    @BeforeEach
    void makeFolders(@TempDir Path temp) throws IOException {
        work = Files.createDirectories(temp.resolve("my work"));
        traces = new Traces(work.resolve("traces"));
    }

    @AfterEach
    void killChildren() {
        children.forEach(Child::close);
    }

    /** The JDK of this build, and the newest other one under /usr/lib/jvm or in MDPI_TEST_JDK. */
    static List<Path> jdks() {
        Path own = Path.of(System.getProperty("java.home"));
        String named = System.getenv("MDPI_TEST_JDK");
        Stream<Path> others = named != null
                ? Stream.of(Path.of(named))
                : Folders.names(Path.of("/usr/lib/jvm")).stream()
                        .filter(name -> name.contains("25"))
                        .map(name -> Path.of("/usr/lib/jvm", name));
        return Stream.concat(
                        Stream.of(own),
                        others.filter(home -> Files.exists(home.resolve("bin/java")))
                                .limit(1))
                .distinct()
                .toList();
    }

    Path write(String name, String content) throws IOException {
        Files.createDirectories(work.resolve(name).getParent());
        return Files.writeString(work.resolve(name), content);
    }

    Child start(Object... command) throws IOException {
        return startWith(Map.of(), command);
    }

    Child startWith(Map<String, String> environment, Object... command) throws IOException {
        List<String> words = new ArrayList<>();
        flatten(List.of(command), words);
        ProcessBuilder builder = new ProcessBuilder(words).directory(work.toFile());
        builder.environment().put("JAVA_HOME", jdk.toString());
        List<String> options = new ArrayList<>(QUICK_START);
        if (words.get(0).equals(ROOT.resolve("scripts/mdpi").toString())) {
            options.addAll(CommandClasses.optionsFor(jdk));
        }
        builder.environment().put("MDPI_JAVA_OPTS", String.join(" ", options));
        builder.environment().remove("MDPI_BUS");
        builder.environment().put("MDPI_HOME", work.resolve(".home").toString());
        // The launcher would make its archive of classes in the background, after the test has ended.
        builder.environment().put("MDPI_CACHE", "off");
        builder.environment().putAll(environment);
        Child child = new Child(builder, work.getParent());
        children.add(child);
        return child;
    }

    private static void flatten(Object part, List<String> words) {
        if (part instanceof List<?> several) {
            several.forEach(inner -> flatten(inner, words));
        } else {
            words.add(part.toString());
        }
    }

    Child java(Object... arguments) throws IOException {
        return start(jdk.resolve("bin/java"), List.of(arguments));
    }

    Child mdpi(Object... arguments) throws IOException {
        return start(ROOT.resolve("scripts/mdpi"), List.of(arguments));
    }

    String agent(String location) {
        return "-javaagent:" + AGENT + "=location=" + location + ",dir=" + traces.root();
    }

    String agent(String location, String rules) throws IOException {
        return agent(location) + ",config=" + write(location.replace('/', '-') + ".yaml", rules);
    }

    Child service(String location, String rules, Class<?> main, Object... arguments) throws IOException {
        return start(
                jdk.resolve("bin/java"), agent(location, rules), "-cp", FIXTURES, main.getName(), List.of(arguments));
    }

    <T extends TraceRecord> List<T> recorded(Class<T> kind, String location) {
        List<T> found = new ArrayList<>();
        try (TraceCursor reader = traces.read(location)) {
            for (TraceRecord next = reader.next(); next != null; next = reader.next()) {
                if (kind.isInstance(next)) {
                    found.add(kind.cast(next));
                }
            }
        }
        return found;
    }

    Sight lastSight(String location) {
        List<TraceRecord.Coverage> all = recorded(TraceRecord.Coverage.class, location);
        return all.get(all.size() - 1).sight();
    }

    /** Replays the traces under one contract, and returns each verdict as {@code violation} or as its reason and cause. */
    List<String> verdictsOf(String never, Object... options) throws IOException, InterruptedException {
        Child replay = mdpi(
                "replay",
                traces.root(),
                "--contracts",
                write("one.contract", "contract c: never " + never),
                "--format",
                "jsonl",
                List.of(options));
        assertThat(replay.exitCode()).as(replay::toString).isIn(0, 1, 3);
        return replay.json().stream()
                .map(verdict -> verdict.has("reason")
                        ? verdict.get("reason").asText() + ": "
                                + verdict.get("cause").asText()
                        : "violation")
                .toList();
    }

    /** Some fields of a channel's entries, joined by spaces. */
    List<String> fields(String location, String channel, String... names) {
        return recorded(Entry.class, location).stream()
                .filter(entry -> entry.channel().equals(channel))
                .map(entry -> Arrays.stream(names)
                        .map(name -> entry.values()
                                .get(entry.shape().fields().indexOf(name))
                                .text())
                        .collect(Collectors.joining(" ")))
                .toList();
    }

    /** A location's entries, each as {@code channel(value, value)}. */
    List<String> sends(String location) {
        return recorded(Entry.class, location).stream()
                .map(entry -> entry.values().stream()
                        .map(Value::text)
                        .collect(Collectors.joining(", ", entry.channel() + "(", ")")))
                .toList();
    }
}
