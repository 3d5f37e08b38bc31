package io.mdpi.agent.builtin;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code java.net.http.HttpClient}. Every client that the JDK builds is one facade class, old ones too. */
final class HttpClientAdapter implements Adapter {
    @Override
    public String name() {
        return "http-client";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return List.of(Http.SEND, Http.REPLY);
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        return Stream.of("send", "sendAsync")
                .map(method -> Tap.onCall(
                        "jdk.internal.net.http.HttpClientFacade#" + method,
                        Tap.Reach.CLASS,
                        (client, arguments, none) -> Exchange.begin(wiring, arguments)))
                .toList();
    }

    /** A class of its own, so that it is never loaded in a runtime without the module. */
    private static final class Exchange {
        static void begin(Wiring wiring, @Nullable Object[] arguments) throws Exception {
            if (!(arguments[0] instanceof HttpRequest request)
                    || !(arguments[1] instanceof HttpResponse.BodyHandler<?> handler)) {
                return;
            }
            URI uri = request.uri();
            String destination = Http.destination(uri.getHost(), uri.getPort());
            Message.Headers headers = name -> request.headers().firstValue(name).orElse(null);
            String clock = wiring.sent(
                    Message.of(Http.SEND, request.method(), uri.getHost(), Http.path(uri.getRawPath()))
                            .withHeaders(headers),
                    destination);
            arguments[1] = observed(handler, wiring, request, destination);
            if (clock != null && !Http.isSigned(headers, uri.getRawQuery())) {
                arguments[0] = HttpRequest.newBuilder(request, (name, value) -> true)
                        .setHeader(ClockHeader.NAME, clock)
                        .build();
            }
        }

        // The body handler hears of the reply before the service can, whether the call was synchronous or not.
        private static <T> HttpResponse.BodyHandler<T> observed(
                HttpResponse.BodyHandler<T> handler, Wiring wiring, HttpRequest request, String destination) {
            return reply -> {
                wiring.safely(() -> {
                    Message message = Message.of(
                            Http.REPLY,
                            request.method(),
                            request.uri().getHost(),
                            Http.path(request.uri().getRawPath()),
                            reply.statusCode());
                    wiring.received(
                            message.withHeaders(
                                    name -> reply.headers().firstValue(name).orElse(null)),
                            ClockHeader.NAME,
                            destination);
                    return null;
                });
                return handler.apply(reply);
            };
        }
    }
}
