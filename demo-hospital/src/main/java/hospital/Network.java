package hospital;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.function.UnaryOperator;

/** HTTP on loopback. A service takes any free port, and leaves its number in a folder for the others. */
final class Network {
    private static final int PATIENCE_MILLIS = 60_000;

    private final Path ports;

    Network(Path ports) {
        this.ports = ports;
    }

    /** Answers {@code /ACTION/PATIENT} with what the action returns. */
    void serve(String service, Map<String, UnaryOperator<String>> actions) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                String[] path = exchange.getRequestURI().getPath().split("/", -1);
                UnaryOperator<String> action = path.length == 3 ? actions.get(path[1]) : null;
                byte[] answer = (action == null ? "unknown" : action.apply(path[2])).getBytes(UTF_8);
                exchange.sendResponseHeaders(200, answer.length);
                exchange.getResponseBody().write(answer);
            }
        });
        server.setExecutor(Executors.newCachedThreadPool());
        server.start();
        Path draft = Files.writeString(
                ports.resolve(service + ".tmp"),
                Integer.toString(server.getAddress().getPort()));
        Files.move(draft, ports.resolve(service), StandardCopyOption.ATOMIC_MOVE);
    }

    /** Waits for the service to be up, if need be. */
    String call(String service, String action, String patient) {
        for (int waited = 0; waited < PATIENCE_MILLIS && !Files.exists(ports.resolve(service)); waited += 20) {
            pause(20);
        }
        try {
            int port = Integer.parseInt(Files.readString(ports.resolve(service)));
            URI address = new URI(
                    "http",
                    null,
                    InetAddress.getLoopbackAddress().getHostAddress(),
                    port,
                    "/" + action + "/" + patient,
                    null,
                    null);
            HttpURLConnection connection = (HttpURLConnection) address.toURL().openConnection(Proxy.NO_PROXY);
            connection.setReadTimeout(PATIENCE_MILLIS);
            try (InputStream answer = connection.getInputStream()) {
                return new String(answer.readAllBytes(), UTF_8);
            }
        } catch (IOException | java.net.URISyntaxException e) {
            throw new IllegalStateException("cannot reach " + service, e);
        }
    }

    static void pause(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
