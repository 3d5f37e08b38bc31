package io.mdpi.agent.builtin;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** gRPC calls, on any transport. A streaming call is one request and one response, like a unary one. */
final class GrpcAdapter implements Adapter {
    private static final Catalog.Channel SEND = Adapter.channel("grpc-send", Catalog.Carries.HEADERS, "method");
    private static final Catalog.Channel REPLY =
            Adapter.channel("grpc-reply", Catalog.Carries.HEADERS, "method", "status");
    private static final Catalog.Channel REQUEST = Adapter.channel("grpc-request", Catalog.Carries.HEADERS, "method");
    private static final Catalog.Channel RESPONSE =
            Adapter.channel("grpc-response", Catalog.Carries.HEADERS, "method", "status");
    private static final String INTERNAL = "io.grpc.internal.";

    @Override
    public String name() {
        return "grpc";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return List.of(SEND, REPLY, REQUEST, RESPONSE);
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        Host host = wiring.host;
        return List.of(
                Tap.onCall(
                        INTERNAL + "ClientCallImpl#start",
                        Tap.Reach.CLASS,
                        (call, arguments, none) -> send(wiring, Message.of(SEND, methodOf(host, call)), arguments[1])),
                Tap.onCall(
                        INTERNAL + "ClientCallImpl.ClientStreamListenerImpl#closed",
                        Tap.Reach.CLASS,
                        (listener, arguments, none) -> receive(
                                wiring,
                                Message.of(
                                        REPLY,
                                        methodOf(host, host.field(listener, "this$0")),
                                        host.call(arguments[0], "getCode")),
                                arguments[arguments.length - 1])),
                Tap.onCall(
                                "io.grpc.ServerCallHandler#startCall(ServerCall,Metadata)",
                                Tap.Reach.SUBTYPES,
                                (handler, arguments, none) -> receive(
                                        wiring,
                                        Message.of(
                                                REQUEST,
                                                host.call(
                                                        host.call(arguments[0], "getMethodDescriptor"),
                                                        "getFullMethodName")),
                                        arguments[1]))
                        .inGroup("grpc-request"),
                Tap.onCall(
                        INTERNAL + "ServerCallImpl#close",
                        Tap.Reach.CLASS,
                        (call, arguments, none) -> send(
                                wiring,
                                Message.of(RESPONSE, methodOf(host, call), host.call(arguments[0], "getCode")),
                                arguments[1])));
    }

    private static void send(Wiring wiring, Message message, @Nullable Object metadata)
            throws ReflectiveOperationException {
        String clock = wiring.sent(
                message.withHeaders(headersOf(wiring.host, metadata)),
                message.values().get(0));
        if (clock != null && metadata != null) {
            Object key = key(wiring.host, metadata, ClockHeader.NAME);
            wiring.host.call(metadata, "discardAll", key);
            wiring.host.call(metadata, "put", key, clock);
        }
    }

    private static void receive(Wiring wiring, Message message, @Nullable Object metadata) throws Exception {
        wiring.received(
                message.withHeaders(headersOf(wiring.host, metadata)),
                ClockHeader.NAME,
                message.values().get(0));
    }

    private static Message.Headers headersOf(Host host, @Nullable Object metadata) {
        return name -> metadata == null ? null : host.call(metadata, "get", key(host, metadata, name));
    }

    private static Object key(Host host, Object metadata, String name) throws ReflectiveOperationException {
        return host.get(
                Host.type(metadata, "io.grpc.Metadata$Key"),
                "of",
                name,
                host.field(metadata.getClass(), "ASCII_STRING_MARSHALLER"));
    }

    private static Object methodOf(Host host, Object call) throws ReflectiveOperationException {
        return host.get(host.field(call, "method"), "getFullMethodName");
    }
}
