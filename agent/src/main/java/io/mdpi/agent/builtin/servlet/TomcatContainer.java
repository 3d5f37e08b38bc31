package io.mdpi.agent.builtin.servlet;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.hook.WeakIdentityMap;
import io.mdpi.agent.http.HttpHead;
import io.mdpi.agent.http.HttpHeadSize;
import io.mdpi.agent.http.HttpServed;
import io.mdpi.agent.http.HttpTarget;
import io.mdpi.agent.rules.Tap;
import io.mdpi.agent.wiring.ClockHeader;
import io.mdpi.agent.wiring.Host;
import io.mdpi.agent.wiring.Internals;
import io.mdpi.agent.wiring.Message;
import io.mdpi.agent.wiring.TypedCode;
import io.mdpi.agent.wiring.Wiring;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Tomcat, below its valves and servlets: HTTP/1.1, HTTP/2 and AJP. */
final class TomcatContainer extends ServletContainer {
    private static final String COYOTE = "org.apache.coyote.";

    /** By Tomcat's inner request, which it uses again for later ones. So is the entry, as all threads share the map. */
    private final WeakIdentityMap<AtomicReference<@Nullable HttpServed>> open = new WeakIdentityMap<>();

    private final TypedCode code;
    private final TomcatBodies bodies;
    private final TomcatScopes scopes;

    TomcatContainer(Wiring wiring) {
        super(wiring, "org.apache.catalina.", COYOTE + "AbstractProcessor#prepareResponse");
        code = wiring.typed("io.mdpi.agent.builtin.servlet.typed.TypedTomcat", COYOTE + "Request");
        bodies = new TomcatBodies(host);
        scopes = new TomcatScopes(wiring);
    }

    @Override
    List<Tap> taps() {
        List<Tap> taps = new ArrayList<>(headTaps());
        taps.addAll(followsBodies ? bodies.taps() : List.of());
        taps.addAll(wiring.contexts.isNamed() ? scopes.taps() : List.of());
        return taps;
    }

    private List<Tap> headTaps() {
        return List.of(
                // A rewriting valve hands the request in here a second time.
                leavingScope(onCall(
                                "org.apache.catalina.connector.CoyoteAdapter#service",
                                (adapter, arguments, none) -> wiring.contexts.enter(
                                        arguments,
                                        arrive(requireNonNull(arguments[0])).context())))
                        .inGroupByMessage("tomcat"),
                onEnd(COYOTE + "http2.StreamProcessor#validateRequest", (processor, arguments, valid) -> {
                            if (Boolean.FALSE.equals(valid)) {
                                arrive(host.field(processor, "request"));
                            }
                        })
                        .optional(),
                onCall(COYOTE + "http11.Http11OutputBuffer#commit", (output, arguments, none) -> commit(output)),
                onCall(COYOTE + "http2.StreamProcessor#prepareResponse", (processor, arguments, none) -> {
                    if (canStillWrite(host.field(processor, "stream"))) {
                        prepare(processor, Long.MAX_VALUE);
                    }
                }),
                onCall(COYOTE + "ajp.AjpProcessor#prepareResponse", (processor, arguments, none) -> {
                    byte[] packet = (byte[]) host.get(host.field(processor, "responseMessage"), "getBuffer");
                    prepare(processor, packet.length);
                }));
    }

    private TomcatHeads headsBeside(Object part) throws ReflectiveOperationException {
        return code.beside(part, TomcatHeads.class);
    }

    private HttpServed arrive(Object request) throws Exception {
        TomcatHeads heads = headsBeside(request);
        Message.Headers headers = heads.headersOf(request);
        HttpServed served = describe(heads, request);
        if (followsBodies) {
            bodies.arrive(request, heads.methodOf(request), served, headers);
        }
        served.arrive(headers);
        AtomicReference<@Nullable HttpServed> place = open.get(request);
        (place != null ? place : open.putIfAbsent(request, new AtomicReference<>())).setRelease(served);
        scopes.note(request, served.context());
        return served;
    }

    private HttpServed describe(TomcatHeads heads, Object request) throws ReflectiveOperationException {
        HttpServed served = new HttpServed(wiring, heads.methodOf(request), targetOf(heads, request));
        Object socket = needsPort ? Internals.read(Internals.read(request, "hook"), "socketWrapper") : null;
        return socket != null && host.call(socket, "getLocalPort") instanceof Integer port && port > 0
                ? served.onPort(port)
                : served;
    }

    private HttpTarget targetOf(TomcatHeads heads, Object request) {
        String path = heads.pathOf(request);
        if (path == null) {
            return HttpTarget.UNREAD;
        }
        String query = needsQuery ? heads.queryOf(request) : null;
        return HttpTarget.ofBytes(query == null ? path : path + "?" + query);
    }

    // By now the head is known to fit, so Tomcat will not replace the status with a 500.
    private void commit(Object output) throws Exception {
        TomcatHeads heads = headsBeside(output);
        respond(heads, heads.responseOf(output), output, heads.headIn(output));
    }

    // Tomcat silently drops the response to a stream that the client has reset.
    private boolean canStillWrite(Object stream) throws ReflectiveOperationException {
        return (Boolean) host.field(host.field(host.field(stream, "state"), "state"), "canWrite");
    }

    private void prepare(Object processor, long limit) throws Exception {
        Object response = host.field(processor, "response");
        respond(headsBeside(response), response, null, new Head(host, host.get(response, "getMimeHeaders"), limit));
    }

    private void respond(TomcatHeads heads, Object response, @Nullable Object output, HttpHead head) throws Exception {
        int status = heads.statusOf(response);
        if (!HttpServed.movesToHttp2(status, head)) {
            Object request = heads.requestOf(response);
            // HTTP/2 may make a request for each stream.
            AtomicReference<@Nullable HttpServed> place = output != null ? open.get(request) : open.remove(request);
            HttpServed served = place == null ? null : place.getAndSet(null);
            if (followsBodies && served != null) {
                bodies.commit(response, output);
            }
            (served != null ? served : describe(heads, request)).respond(status, head);
        }
    }

    private record Head(Host host, Object headers, long limit) implements HttpHead {
        @Override
        public @Nullable Object get(String name) throws ReflectiveOperationException {
            return host.call(headers, "getHeader", name);
        }

        @Override
        public HttpHeadSize size() throws ReflectiveOperationException {
            HttpHeadSize size = new HttpHeadSize();
            int count = (Integer) host.get(headers, "size");
            for (int i = 0; i < count; i++) {
                size.add(
                        host.call(host.call(headers, "getName", i), "toString"),
                        host.call(host.call(headers, "getValue", i), "toString"));
            }
            return size;
        }

        @Override
        public void setClock(@Nullable String clock) throws ReflectiveOperationException {
            host.call(headers, "removeHeader", ClockHeader.NAME);
            if (clock != null) {
                host.call(host.call(headers, "addValue", ClockHeader.NAME), "setString", clock);
            }
        }
    }
}
