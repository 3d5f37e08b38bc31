package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.Folders;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import javax.tools.ToolProvider;

/** Class paths, jars and ports for services that use real libraries. */
final class Libraries {
    private static final Path TARGET = Sandbox.ROOT.resolve("system-tests/target");
    static final Path OPEN_TELEMETRY = TARGET.resolve("agents/opentelemetry-javaagent.jar");

    private Libraries() {}

    /** The jars of the tests' own class path whose paths hold one of these parts. */
    static List<String> jars(String... parts) {
        return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(jar -> jar.endsWith(".jar") && Arrays.stream(parts).anyMatch(jar.replace('\\', '/')::contains))
                .toList();
    }

    /** The fixtures and every library, but nothing of ours. */
    static String classPath() {
        return Stream.concat(
                        Stream.of(Sandbox.FIXTURES.toString()),
                        jars("/").stream().filter(jar -> !jar.contains("mdpi-") && !jar.contains("/openhft/")))
                .collect(Collectors.joining(File.pathSeparator));
    }

    /** The classes and libraries of one module of test-services. */
    static String classPathOf(String module) throws IOException {
        Path target = Sandbox.ROOT.resolve("test-services/" + module + "/target");
        return target.resolve("test-classes") + File.pathSeparator + Files.readString(target.resolve("classpath.txt"));
    }

    /** For javax, compiles a fixture again with its imports changed, against the older server. */
    static String classPath(String namespace, Class<?> fixture, Path scratch) throws IOException {
        if (namespace.equals("jakarta")) {
            return classPath();
        }
        String libraries = Stream.concat(
                        Folders.names(TARGET.resolve("javax")).stream()
                                .map(name -> TARGET.resolve("javax/" + name).toString()),
                        jars("slf4j", "hawtbuf", "jackson").stream())
                .collect(Collectors.joining(File.pathSeparator));
        String source = Files.readString(
                TARGET.resolve("../src/test/java/" + fixture.getName().replace('.', '/') + ".java"));
        compile(
                "-cp",
                libraries,
                "-d",
                scratch,
                Files.writeString(
                        scratch.resolve(fixture.getSimpleName() + ".java"),
                        source.replace("import jakarta.", "import javax.")));
        return scratch + File.pathSeparator + libraries;
    }

    static void compile(Object... arguments) {
        String[] words = Stream.concat(
                        Stream.of("--release", "17", "-proc:none"),
                        Arrays.stream(arguments).map(Object::toString))
                .toArray(String[]::new);
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, words))
                .isZero();
    }

    /** A jar with one class of the fixtures. */
    static Path jar(Path file, Class<?> type, Map<String, String> attributes) throws IOException {
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
        attributes.forEach(manifest.getMainAttributes()::putValue);
        String name = type.getName().replace('.', '/') + ".class";
        try (JarOutputStream jar = new JarOutputStream(Files.newOutputStream(file), manifest)) {
            jar.putNextEntry(new ZipEntry(name));
            Files.copy(Sandbox.FIXTURES.resolve(name), jar);
        }
        return file;
    }

    /** Ports on loopback that were free a moment ago, for servers that cannot pick their own. */
    static List<Integer> freePorts(int count) throws IOException {
        List<ServerSocket> sockets = new ArrayList<>();
        while (sockets.size() < count) {
            sockets.add(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
        }
        for (ServerSocket socket : sockets) {
            socket.close();
        }
        return sockets.stream().map(ServerSocket::getLocalPort).toList();
    }
}
