package io.mdpi.bench.figure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.subject.Shop;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarOutputStream;
import java.util.zip.ZipEntry;
import org.springframework.boot.loader.tools.Library;
import org.springframework.boot.loader.tools.LibraryScope;
import org.springframework.boot.loader.tools.Repackager;

/** The {@link Shop}, started from a fat jar, with a client that costs little. */
final class RunningShop {
    final Fork fork;
    private final int port;

    RunningShop(Lab lab, Path jar, List<String> flags) throws IOException {
        fork = lab.tool("java", "-Xmx512m", flags, "-jar", jar);
        port = Integer.parseInt(fork.await("port "));
    }

    static Path pack(Lab lab) throws IOException {
        Path jar = lab.fresh("shop.jar");
        String name = Shop.class.getName().replace('.', '/') + ".class";
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar));
                InputStream classFile = requireNonNull(Shop.class.getResourceAsStream("/" + name))) {
            out.putNextEntry(new ZipEntry(name));
            classFile.transferTo(out);
        }
        Repackager repackager = new Repackager(jar.toFile());
        repackager.setMainClass(Shop.class.getName());
        repackager.repackage(callback -> {
            for (String library : Lab.jars(
                    "/springframework/",
                    "/tomcat/",
                    "/micrometer/",
                    "/jakarta/annotation/",
                    "commons-logging",
                    "jspecify",
                    "slf4j")) {
                callback.library(new Library(new File(library), LibraryScope.COMPILE));
            }
        });
        return jar;
    }

    /** Makes so many requests in turn on one connection. */
    void request(int count) {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setTcpNoDelay(true);
            byte[] buffer = new byte[4096];
            for (int i = 0; i < count; i++) {
                socket.getOutputStream()
                        .write(("GET /orders/" + i + " HTTP/1.1\r\nHost: shop\r\n\r\n").getBytes(UTF_8));
                String response = "";
                while (!response.endsWith("order " + i + ";")) {
                    int length = socket.getInputStream().read(buffer);
                    if (length < 0) {
                        throw new IOException("the shop answered: " + response);
                    }
                    response += new String(buffer, 0, length, UTF_8);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
