package io.mdpi.bench.lab;

import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Traces;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** The scratch folder and the processes of one figure. Closing it removes both. */
public final class Lab implements AutoCloseable {
    private static final Path ROOT =
            Path.of(System.getProperty("mdpi.root", "")).toAbsolutePath();

    /** The OpenTelemetry agent with its exporters off. */
    public static final List<String> OPEN_TELEMETRY = List.of(
            "-javaagent:" + ROOT.resolve("benchmarks/target/opentelemetry-javaagent.jar"),
            "-Dotel.traces.exporter=none",
            "-Dotel.metrics.exporter=none",
            "-Dotel.logs.exporter=none");

    /** What every engine gets, ours and the peers: the flags of {@code mdpi replay}, and a heap that never grows. */
    public static final List<String> ENGINE_FLAGS =
            List.of("-XX:+UseParallelGC", "-XX:+UseTransparentHugePages", "-Xms4g", "-Xmx4g");

    private final Path work = Files.createTempDirectory("mdpi-bench");
    private final List<Fork> forks = new CopyOnWriteArrayList<>();
    private final Thread onInterrupt = new Thread(this::clean);
    private int names;

    public Lab() throws IOException {
        Runtime.getRuntime().addShutdownHook(onInterrupt);
    }

    /** A path that does not exist yet. */
    public Path fresh(String name) {
        return work.resolve(++names + "-" + name);
    }

    public Path write(String name, String text) throws IOException {
        return Files.writeString(fresh(name), text);
    }

    /** Our agent, with the built-in channels. */
    public static String agent(String location, Path traces) {
        return "-javaagent:" + ROOT.resolve("agent/target/mdpi-agent.jar") + "=location=" + location + ",dir=" + traces;
    }

    /** The jars of the benchmarks' class path whose paths hold one of these parts. */
    public static List<String> jars(String... parts) {
        return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(jar -> Arrays.stream(parts).anyMatch(jar::contains))
                .toList();
    }

    /** Runs a main class with all the libraries. */
    public Fork subject(List<String> flags, String main, Object... arguments) throws IOException {
        return tool("java", flags, "-cp", System.getProperty("java.class.path"), main, List.of(arguments));
    }

    /** Runs a tool of this JDK. A list among the arguments stands for its elements. */
    public Fork tool(String name, Object... arguments) throws IOException {
        return start(Path.of(System.getProperty("java.home"), "bin", name), "", arguments);
    }

    public Fork mdpi(String javaOptions, Object... arguments) throws IOException {
        return start(ROOT.resolve("scripts/mdpi"), javaOptions, arguments);
    }

    /** The command of this checkout, or of another, with its archive of classes in that folder or with none. */
    public Fork mdpiOf(Path checkout, String cache, Object... arguments) throws IOException {
        Path script = ROOT.resolve(checkout).resolve("scripts/mdpi");
        return start(Path.of("env"), "", new Object[] {"MDPI_CACHE=" + cache, script, List.of(arguments)});
    }

    private Fork start(Path program, String javaOptions, Object[] arguments) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(Stream.concat(
                                Stream.of(program),
                                Arrays.stream(arguments)
                                        .flatMap(one -> one instanceof List<?> list ? list.stream() : Stream.of(one)))
                        .map(Object::toString)
                        .toList())
                .directory(work.toFile());
        builder.environment().put("MDPI_JAVA_OPTS", javaOptions);
        builder.environment().put("MDPI_HOME", work.resolve("home").toString());
        builder.environment().remove("MDPI_BUS");

        Fork fork = new Fork(builder, fresh("errors"));
        forks.add(fork);
        return fork;
    }

    /** Fails unless the traces hold so many entries and no gap. */
    public static void expectEntries(Path folder, long count) {
        Traces traces = new Traces(folder);
        long entries = 0;
        for (String location : traces.locations()) {
            try (TraceCursor cursor = traces.read(location)) {
                for (TraceRecord next = cursor.next(); next != null; next = cursor.next()) {
                    if (next instanceof TraceRecord.Gap gap) {
                        throw new IllegalStateException(location + " has a gap: " + gap.cause());
                    }
                    entries += next instanceof Entry ? 1 : 0;
                }
            }
        }
        Results.expect("entries recorded", count, entries);
    }

    private void clean() {
        forks.forEach(Fork::kill);
        try (Stream<Path> files = Files.walk(work)) {
            files.sorted(Comparator.reverseOrder())
                    .forEach(file -> file.toFile().delete());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        Runtime.getRuntime().removeShutdownHook(onInterrupt);
        clean();
    }
}
