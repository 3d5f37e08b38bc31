package libraries;

import com.sun.net.httpserver.HttpServer;
import io.netty.resolver.DefaultAddressResolverGroup;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpMethod;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import org.apache.hc.client5.http.async.methods.SimpleRequestBuilder;
import org.apache.hc.client5.http.classic.methods.HttpGet;
import org.apache.hc.client5.http.impl.async.CloseableHttpAsyncClient;
import org.apache.hc.client5.http.impl.async.HttpAsyncClients;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;

/** Makes one request with each library that is named, after the JDK's own client and server have exchanged one. */
public final class Unseen {
    private Unseen() {}

    public static void main(String[] libraries) throws Exception {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        server.start();
        int port = server.getAddress().getPort();
        // Making a client is no use of it.
        HttpClients.createDefault().close();
        get(port);
        for (String library : libraries) {
            use(library, port);
            use(library, port);
        }
        System.out.println("done");
        System.in.read();
        System.exit(0);
    }

    private static void use(String library, int port) throws Exception {
        String url = "http://127.0.0.1:" + port + "/" + library;
        switch (library) {
            case "apache4" ->
                org.apache.http.impl.client.HttpClients.createDefault()
                        .execute(new org.apache.http.client.methods.HttpGet(url))
                        .close();
            case "apache4-async" -> {
                var client = org.apache.http.impl.nio.client.HttpAsyncClients.createDefault();
                client.start();
                client.execute(new org.apache.http.client.methods.HttpGet(url), null)
                        .get();
            }
            case "apache5" -> HttpClients.createDefault().execute(new HttpGet(url), response -> null);
            case "apache5-async" -> {
                CloseableHttpAsyncClient client = HttpAsyncClients.createDefault();
                client.start();
                client.execute(SimpleRequestBuilder.get(url).build(), null).get();
            }
            case "okhttp" ->
                new OkHttpClient()
                        .newCall(new Request.Builder().url(url).build())
                        .execute()
                        .close();
            case "jetty" -> {
                var client = new org.eclipse.jetty.client.HttpClient();
                client.start();
                client.GET(url);
            }
            case "reactor" ->
                HttpClient.create()
                        .resolver(DefaultAddressResolverGroup.INSTANCE)
                        .get()
                        .uri(url)
                        .response()
                        .block();
            case "reactor-h2" -> {
                int own = reactorServer(HttpProtocol.H2C);
                HttpClient.create()
                        .protocol(HttpProtocol.H2C)
                        .resolver(DefaultAddressResolverGroup.INSTANCE)
                        .get()
                        .uri("http://127.0.0.1:" + own)
                        .response()
                        .block();
            }
            case "reactor-server" -> get(reactorServer(HttpProtocol.HTTP11));
            case "vertx" ->
                Vertx.vertx()
                        .createHttpClient()
                        .request(HttpMethod.GET, port, "127.0.0.1", "/")
                        .compose(request -> request.send())
                        .await();
            case "vertx-server" ->
                get(Vertx.vertx()
                        .createHttpServer()
                        .requestHandler(request -> request.response().end())
                        .listen(0, "127.0.0.1")
                        .await()
                        .actualPort());
            default -> throw new IllegalArgumentException(library);
        }
    }

    private static int reactorServer(HttpProtocol protocol) {
        return reactor.netty.http.server.HttpServer.create()
                .host("127.0.0.1")
                .protocol(protocol)
                .handle((request, response) -> response.send())
                .bindNow()
                .port();
    }

    private static void get(int port) throws IOException {
        ((HttpURLConnection)
                        URI.create("http://127.0.0.1:" + port + "/jdk").toURL().openConnection())
                .getResponseCode();
    }
}
