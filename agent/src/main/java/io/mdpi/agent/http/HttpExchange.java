package io.mdpi.agent.http;

import io.mdpi.agent.body.Body;
import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.wiring.Kept;
import io.mdpi.agent.wiring.Message;
import io.mdpi.agent.wiring.Wiring;
import io.mdpi.trace.Value;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a client's and a server's side of one request have in common: its parts that rules can name, and its two bodies.
 * It holds nothing of the library's, so it can be kept under a weak key.
 *
 * <p>An adapter that will show a body its bytes asks for it before it records the message, and otherwise the body's
 * fields are unreadable. If a body is at hand by then, {@link #bodyAtHand} lets the entry come before the clock is taken.
 */
public abstract class HttpExchange {
    final Wiring wiring;
    final Object method;
    final HttpTarget target;
    private final Catalog.Channel asking;
    private final Catalog.Channel answering;

    // Most exchanges set none of these, and each write costs a fence.
    volatile @Nullable Object port;
    private volatile @Nullable Kept kept;
    private volatile @Nullable Body requestBody;
    private volatile @Nullable Body responseBody;
    private volatile @Nullable Consumer<Body> atHand;

    HttpExchange(Wiring wiring, Object method, HttpTarget target, Catalog.Channel asking, Catalog.Channel answering) {
        this.wiring = wiring;
        this.method = method;
        this.target = target;
        this.asking = asking;
        this.answering = answering;
    }

    public final Body requestBody() {
        Body body = requestBody;
        if (body == null) {
            body = wiring.bodyOf(asking, answering, target.path());
            requestBody = body;
        }
        return body;
    }

    public final Body responseBody() {
        Body body = responseBody;
        if (body == null) {
            body = wiring.bodyOf(answering, null, target.path());
            responseBody = body;
        }
        return body;
    }

    /** Runs once, just before the next of the two messages is recorded and only if its body is wanted, to preview or end that. */
    public final void bodyAtHand(Consumer<Body> show) {
        atHand = show;
    }

    /** The exchange is over or has failed. Entries that still wait for a body are made with what they have. */
    public final void abandon() {
        abandon(requestBody);
        abandon(responseBody);
    }

    private static void abandon(@Nullable Body body) {
        if (body != null) {
            body.abandon();
        }
    }

    final Message request(Message bare, Message.Headers headers) throws Exception {
        Message message = complete(bare, headers, atHand != null ? requestBody() : requestBody, false);
        Kept read = wiring.keep(message, answering);
        if (kept != null || !read.equals(Kept.NOTHING)) {
            kept = read;
        }
        return message;
    }

    final Message response(Message bare, Message.Headers headers, int status) throws Exception {
        // The request's entry must come first, even if its body has not been read.
        abandon(requestBody);
        Message message =
                complete(bare, headers, atHand != null ? responseBody() : responseBody, Http.hasNoBody(method, status));
        Kept read = kept;
        return read == null ? message : message.withKept(read);
    }

    private Message complete(Message bare, Message.Headers headers, @Nullable Body body, boolean empty)
            throws Exception {
        Consumer<Body> show = atHand;
        if (show != null) {
            atHand = null;
        }
        if (body != null && body.isWanted()) {
            body.describe(headers.get("Content-Type"), headers.get("Content-Encoding"), empty ? 0 : lengthIn(headers));
            if (show != null) {
                show.accept(body);
            }
        }
        return bare.withHeaders(headers, path -> switch (path.root()) {
            case PORT -> Objects.requireNonNullElse(port, Value.UNREADABLE);
            case QUERY -> target.parameter(path.name());
            default -> body == null ? Value.UNREADABLE : body.field(path);
        });
    }

    private static long lengthIn(Message.Headers headers) throws Exception {
        String length = String.valueOf(headers.get("Content-Length")).strip();
        return headers.get("Transfer-Encoding") == null && length.matches("\\d{1,18}") ? Long.parseLong(length) : -1;
    }
}
