package io.mdpi.agent.http;

import io.mdpi.agent.context.Contexts;
import io.mdpi.agent.context.Origin;
import io.mdpi.agent.wiring.ClockHeader;
import io.mdpi.agent.wiring.Message;
import io.mdpi.agent.wiring.Wiring;
import io.mdpi.trace.Value;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One request that a server has read. */
public final class HttpServed extends HttpExchange {
    /** For a request whose headers the server gave up on. */
    public static final Message.Headers UNREAD = name -> name.equals(ClockHeader.NAME) ? null : Value.UNREADABLE;

    private final AtomicBoolean answered = new AtomicBoolean();
    private volatile boolean wantsClock;
    private volatile @Nullable Origin origin;
    private volatile @Nullable String context;

    /** The method is null if the server refused the request before it had read that. */
    public HttpServed(Wiring wiring, @Nullable Object method, HttpTarget target) {
        super(wiring, method == null ? Value.UNREADABLE : method.toString(), target, Http.REQUEST, Http.RESPONSE);
    }

    /** Takes the server's own port, which the request came in on. */
    public HttpServed onPort(int local) {
        port = local;
        return this;
    }

    /** For a server whose threads serve many requests at once. The context stays this request's own. */
    public HttpServed from(Origin cause) {
        origin = cause;
        return this;
    }

    /** Records the request. One that was under way at an attach skips this, and has only its response on record. */
    public HttpServed arrive(Message.Headers headers) throws Exception {
        if (wiring.contexts.isNamed()) {
            context = Contexts.idOf(headers.get(Contexts.TRACE_PARENT));
        }
        Message bare = Message.of(Http.REQUEST, method, target.path()).from(origin());
        wantsClock = wiring.received(request(bare, headers), ClockHeader.NAME, null);
        return this;
    }

    /** The id for {@link Contexts#enter}, wherever a thread runs the service's code for this request alone. */
    public @Nullable String context() {
        return context;
    }

    private @Nullable Origin origin() {
        Origin given = origin;
        return given != null
                ? given.inContext(context)
                : wiring.contexts.isNamed() ? wiring.ambient.here().inContext(context) : null;
    }

    public boolean isAnswered() {
        return answered.get();
    }

    /** Records the response, once, unless it is an interim one. */
    public void respond(int status, HttpHead head) throws Exception {
        if (record(status, head)) {
            // Only a client that sent a clock gets one back, so strangers learn no location names.
            head.stamp(wiring, wantsClock ? wiring.clockFor(null) : null);
        }
    }

    /** As {@link #respond}, for a response that cannot be given a header. Returns whether it was recorded now. */
    public boolean record(int status, Message.Headers headers) throws Exception {
        if (Http.isInterim(status) || !answered.compareAndSet(false, true)) {
            return false;
        }
        wiring.record(response(
                Message.of(Http.RESPONSE, method, target.path(), status).from(origin()), headers, status));
        return true;
    }

    /** Whether a status only moves the connection to HTTP/2, where the same request then gets its response. */
    public static boolean movesToHttp2(int status, Message.Headers response) throws Exception {
        return status == Http.SWITCHING_PROTOCOLS
                && String.valueOf(response.get("Upgrade")).startsWith("h2");
    }
}
