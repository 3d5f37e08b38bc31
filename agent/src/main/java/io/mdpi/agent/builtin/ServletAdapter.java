package io.mdpi.agent.builtin;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Any servlet container, under its jakarta and its javax name. */
final class ServletAdapter implements Adapter {
    private static final Map<String, String> HTTP_REQUESTS = Map.of(
            "jakarta.servlet.",
            "jakarta.servlet.http.HttpServletRequest",
            "javax.servlet.",
            "javax.servlet.http.HttpServletRequest");
    private static final List<String> MAY_COMMIT =
            List.of("getOutputStream", "getWriter", "flushBuffer", "sendError", "sendRedirect");

    @Override
    public String name() {
        return "servlet";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return List.of(Http.REQUEST, Http.RESPONSE);
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        List<Tap> taps = new ArrayList<>();
        for (String api : List.of("jakarta.servlet.", "javax.servlet.")) {
            for (String method : List.of("FilterChain#doFilter", "Servlet#service")) {
                taps.add(Tap.onCall(
                                api + method + "(ServletRequest,ServletResponse)",
                                Tap.Reach.SUBTYPES,
                                (chain, arguments, none) -> request(wiring, api, arguments[0], arguments[1]))
                        .andOnEnd(
                                (chain, arguments, outcome) -> finish(wiring, api, arguments[0], arguments[1], outcome))
                        .inGroup("servlet"));
            }
            // The clock is brought up to date whenever the headers might be about to leave.
            MAY_COMMIT.forEach(method -> taps.add(Tap.onCall(
                            api + "http.HttpServletResponse#" + method,
                            Tap.Reach.SUBTYPES,
                            (response, arguments, none) -> refreshClock(wiring, response))
                    .inGroup("servlet-commit")));
        }
        return taps;
    }

    private static boolean isNewHttpRequest(Host host, String api, @Nullable Object request)
            throws ReflectiveOperationException {
        return request != null
                && Host.type(request, requireNonNull(HTTP_REQUESTS.get(api))).isInstance(request)
                && host.get(request, "getDispatcherType").toString().equals("REQUEST");
    }

    private static void request(Wiring wiring, String api, @Nullable Object request, @Nullable Object response)
            throws Exception {
        Host host = wiring.host;
        if (isNewHttpRequest(host, api, request)) {
            Message message = Message.of(Http.REQUEST, host.call(request, "getMethod"), pathOf(host, request));
            boolean hadClock = wiring.received(
                    message.withHeaders(name -> host.call(request, "getHeader", name)), ClockHeader.NAME, null);
            // Only a client that sent a clock gets one back, so strangers learn no location names.
            String clock = hadClock ? wiring.clockFor(null) : null;
            if (clock != null) {
                host.call(response, "setHeader", ClockHeader.NAME, clock);
            }
        }
    }

    private static void finish(
            Wiring wiring, String api, @Nullable Object request, @Nullable Object response, @Nullable Object outcome)
            throws ReflectiveOperationException {
        Host host = wiring.host;
        if (request == null || !isNewHttpRequest(host, api, request)) {
            return;
        }
        Object method = host.call(request, "getMethod");
        String path = pathOf(host, request);
        Callable<@Nullable Object> respond = () -> {
            boolean failed = outcome instanceof Throwable && !Boolean.TRUE.equals(host.call(response, "isCommitted"));
            wiring.record(Message.of(
                            Http.RESPONSE,
                            method,
                            path,
                            failed ? Integer.valueOf(500) : host.call(response, "getStatus"))
                    .withHeaders(name -> host.call(response, "getHeader", name)));
            refreshClock(wiring, response);
            return null;
        };
        if (!Boolean.TRUE.equals(host.call(request, "isAsyncStarted"))) {
            wiring.safely(respond);
            return;
        }
        Class<?> listener = Host.type(request, api + "AsyncListener");
        host.call(
                host.call(request, "getAsyncContext"),
                "addListener",
                Proxy.newProxyInstance(
                        listener.getClassLoader(),
                        new Class<?>[] {listener},
                        (self, called, values) -> switch (called.getName()) {
                            case "onComplete" -> {
                                wiring.safely(respond);
                                yield null;
                            }
                            case "onStartAsync" ->
                                host.call(host.call(values[0], "getAsyncContext"), "addListener", self);
                            case "hashCode" -> System.identityHashCode(self);
                            case "equals" ->
                                values[0] instanceof Proxy
                                        && Proxy.getInvocationHandler(values[0])
                                                .equals(Proxy.getInvocationHandler(self));
                            case "toString" -> "mdpi";
                            default -> null;
                        }));
    }

    private static void refreshClock(Wiring wiring, @Nullable Object response) throws ReflectiveOperationException {
        Host host = wiring.host;
        String clock = Boolean.TRUE.equals(host.call(response, "containsHeader", ClockHeader.NAME))
                ? wiring.clockFor(null)
                : null;
        if (clock != null && !Boolean.TRUE.equals(host.call(response, "isCommitted"))) {
            host.call(response, "setHeader", ClockHeader.NAME, clock);
        }
    }

    private static String pathOf(Host host, @Nullable Object request) throws ReflectiveOperationException {
        return Http.path(host.call(request, "getRequestURI"));
    }
}
