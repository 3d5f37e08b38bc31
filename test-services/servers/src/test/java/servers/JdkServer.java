package servers;

import com.sun.net.httpserver.BasicAuthenticator;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** The JDK's server, with a site under {@code /site} and one under {@code /locked} that lets nobody in. */
public final class JdkServer {
    private JdkServer() {}

    public static void main(String[] arguments) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/site", JdkServer::handle);
        server.createContext("/locked", JdkServer::handle).setAuthenticator(new BasicAuthenticator("site") {
            @Override
            public boolean checkCredentials(String user, String password) {
                return false;
            }
        });
        server.start();
        Site.serve(server.getAddress().getPort());
    }

    private static void handle(HttpExchange exchange) throws IOException {
        String order = String.valueOf(exchange.getRequestURI().getQuery());
        exchange.getRequestBody().readAllBytes();
        if (order.equals("throw")) {
            throw new IllegalStateException("on purpose");
        } else if (order.equals("illegal")) {
            exchange.getResponseHeaders().set("X-Name", "plain");
            exchange.getResponseHeaders().get("X-Name").add("two\nlines");
        }
        try {
            exchange.sendResponseHeaders(201, -1);
            // The second of these fails, as the first has left.
            exchange.sendResponseHeaders(202, -1);
        } catch (IOException | IllegalArgumentException e) {
            exchange.getResponseHeaders().clear();
            exchange.sendResponseHeaders(500, -1);
        }
    }
}
