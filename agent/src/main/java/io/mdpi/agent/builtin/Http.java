package io.mdpi.agent.builtin;

import io.mdpi.agent.rules.Catalog;
import org.jspecify.annotations.Nullable;

/** The channels that all HTTP adapters share. A path never has its query, which often holds credentials. */
final class Http {
    static final Catalog.Channel SEND = Adapter.channel("http-send", Catalog.Carries.HEADERS, "method", "host", "path");
    static final Catalog.Channel REPLY =
            Adapter.channel("http-reply", Catalog.Carries.HEADERS, "method", "host", "path", "status");
    static final Catalog.Channel REQUEST = Adapter.channel("http-request", Catalog.Carries.HEADERS, "method", "path");
    static final Catalog.Channel RESPONSE =
            Adapter.channel("http-response", Catalog.Carries.HEADERS, "method", "path", "status");

    private Http() {}

    /** Without the parameters of its segments, which is where a session id goes. */
    static String path(@Nullable Object raw) {
        String path = String.valueOf(raw);
        return path.indexOf(';') < 0 ? path : path.replaceAll(";[^/]*+", "");
    }

    /** As {@code no-clocks-to} names it. */
    static String destination(@Nullable String host, int port) {
        return port < 0 ? String.valueOf(host) : host + ":" + port;
    }

    /** Whether the request bears a signature, which a header that is added afterwards might break. */
    static boolean isSigned(Message.Headers headers, @Nullable String query) throws Exception {
        String authorization = String.valueOf(headers.get("Authorization"));
        return headers.get("Signature") != null
                || authorization.contains("Signature")
                || authorization.contains("signature")
                || authorization.startsWith("SharedKey")
                || (query != null && query.contains("Signature="));
    }
}
