package io.mdpi.agent.builtin;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import java.net.HttpURLConnection;
import java.net.URL;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code HttpURLConnection}, at the two inner methods that run once for each request, however it is triggered. */
final class UrlConnectionAdapter implements Adapter {
    @Override
    public String name() {
        return "url-connection";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return List.of(Http.SEND, Http.REPLY);
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        return List.of(
                Tap.onCall(
                        "sun.net.www.protocol.http.HttpURLConnection#writeRequests",
                        Tap.Reach.CLASS,
                        (connection, arguments, none) -> send(wiring, (HttpURLConnection) connection)),
                Tap.onEnd("sun.net.www.http.HttpClient#parseHTTP", Tap.Reach.CLASS, (client, arguments, outcome) -> {
                            if (!(outcome instanceof Throwable)
                                    && arguments[arguments.length - 1] instanceof HttpURLConnection connection) {
                                reply(wiring, connection, arguments[0]);
                            }
                        })
                        .inGroup("url-reply"));
    }

    private static void send(Wiring wiring, HttpURLConnection connection) throws Exception {
        URL url = connection.getURL();
        Object requestHeaders = wiring.host.field(connection, "requests");
        Message.Headers headers = name -> wiring.host.call(requestHeaders, "findValue", name);
        String clock = wiring.sent(
                Message.of(Http.SEND, connection.getRequestMethod(), url.getHost(), Http.path(url.getPath()))
                        .withHeaders(headers),
                Http.destination(url.getHost(), url.getPort()));
        if (clock != null && !Http.isSigned(headers, url.getQuery())) {
            wiring.host.call(requestHeaders, "set", ClockHeader.NAME, clock);
        }
    }

    private static void reply(Wiring wiring, HttpURLConnection connection, @Nullable Object headers) throws Exception {
        URL url = connection.getURL();
        String[] statusLine =
                String.valueOf(wiring.host.call(headers, "getValue", 0)).split(" +", 3);
        Integer status =
                statusLine.length > 1 && statusLine[1].matches("\\d{3}") ? Integer.valueOf(statusLine[1]) : null;
        Message message =
                Message.of(Http.REPLY, connection.getRequestMethod(), url.getHost(), Http.path(url.getPath()), status);
        wiring.received(
                message.withHeaders(name -> wiring.host.call(headers, "findValue", name)),
                ClockHeader.NAME,
                Http.destination(url.getHost(), url.getPort()));
    }
}
