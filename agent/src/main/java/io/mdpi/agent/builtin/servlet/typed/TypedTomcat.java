package io.mdpi.agent.builtin.servlet.typed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.mdpi.agent.builtin.servlet.TomcatHeads;
import io.mdpi.agent.http.HttpHead;
import io.mdpi.agent.http.HttpWrittenHead;
import io.mdpi.agent.wiring.Message;
import io.mdpi.agent.wiring.Wiring;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import org.apache.coyote.Request;
import org.apache.coyote.Response;
import org.apache.coyote.http11.Http11OutputBuffer;
import org.apache.tomcat.util.buf.ByteChunk;
import org.apache.tomcat.util.buf.MessageBytes;
import org.jspecify.annotations.Nullable;

/** The parts of a request and a response that Tomcat 9 to 11 all have. */
public final class TypedTomcat implements TomcatHeads {
    private final Field responseField;
    private final Field bufferField;

    public TypedTomcat(Wiring wiring) throws NoSuchFieldException {
        responseField = wiring.host.openField(Http11OutputBuffer.class, "response");
        bufferField = wiring.host.openField(Http11OutputBuffer.class, "headerBuffer");
    }

    // What replaces it is only in the latest versions.
    @SuppressWarnings("deprecation")
    @Override
    public @Nullable String methodOf(Object request) {
        return textOf(((Request) request).method());
    }

    @Override
    public @Nullable String pathOf(Object request) {
        return textOf(((Request) request).requestURI());
    }

    @Override
    public @Nullable String queryOf(Object request) {
        return textOf(((Request) request).queryString());
    }

    // Not with toString: in some versions that turns the bytes into text, which Tomcat then routes without decoding.
    private static @Nullable String textOf(MessageBytes value) {
        if (value.getType() != MessageBytes.T_BYTES) {
            return value.toString();
        }
        ByteChunk chunk = value.getByteChunk();
        return new String(chunk.getBuffer(), chunk.getStart(), chunk.getLength(), ISO_8859_1);
    }

    @Override
    public Message.Headers headersOf(Object request) {
        return ((Request) request)::getHeader;
    }

    @Override
    public Object requestOf(Object response) {
        return ((Response) response).getRequest();
    }

    @Override
    public int statusOf(Object response) {
        return ((Response) response).getStatus();
    }

    @Override
    public Object responseOf(Object output) throws IllegalAccessException {
        return responseField.get(output);
    }

    @Override
    public HttpHead headIn(Object output) throws IllegalAccessException {
        ByteBuffer buffer = (ByteBuffer) bufferField.get(output);
        return new HttpWrittenHead(buffer, 0, buffer.position(), buffer::position);
    }
}
