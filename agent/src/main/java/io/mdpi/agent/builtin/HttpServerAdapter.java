package io.mdpi.agent.builtin;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The JDK's own HTTP server, at its filter chain, since handlers are often lambdas or method references. */
final class HttpServerAdapter implements Adapter {
    @Override
    public String name() {
        return "http-server";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return List.of(Http.REQUEST, Http.RESPONSE);
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        return List.of(
                Tap.onCall(
                                "com.sun.net.httpserver.Filter.Chain#doFilter",
                                Tap.Reach.CLASS,
                                (chain, arguments, none) -> request(wiring, arguments[0]))
                        .inGroup("http-server"),
                Tap.onCall(
                        "sun.net.httpserver.ExchangeImpl#sendResponseHeaders",
                        Tap.Reach.CLASS,
                        (exchange, arguments, none) -> respond(wiring, exchange, arguments[0])));
    }

    private static void request(Wiring wiring, @Nullable Object exchange) throws Exception {
        Host host = wiring.host;
        Message message = Message.of(Http.REQUEST, host.call(exchange, "getRequestMethod"), pathOf(host, exchange));
        wiring.received(
                message.withHeaders(name -> host.call(host.call(exchange, "getRequestHeaders"), "getFirst", name)),
                ClockHeader.NAME,
                null);
    }

    // Only a client that sent a clock gets one back, so strangers learn no location names.
    private static void respond(Wiring wiring, Object exchange, @Nullable Object status)
            throws ReflectiveOperationException {
        Host host = wiring.host;
        Object headers = host.get(exchange, "getResponseHeaders");
        String clock = wiring.sent(
                Message.of(Http.RESPONSE, host.call(exchange, "getRequestMethod"), pathOf(host, exchange), status)
                        .withHeaders(name -> host.call(headers, "getFirst", name)),
                null);
        if (clock != null
                && host.call(host.call(exchange, "getRequestHeaders"), "getFirst", ClockHeader.NAME) != null) {
            host.call(headers, "set", ClockHeader.NAME, clock);
        }
    }

    private static String pathOf(Host host, @Nullable Object exchange) throws ReflectiveOperationException {
        return Http.path(((URI) host.get(exchange, "getRequestURI")).getRawPath());
    }
}
