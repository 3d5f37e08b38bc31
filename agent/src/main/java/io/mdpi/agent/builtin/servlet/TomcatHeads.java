package io.mdpi.agent.builtin.servlet;

import io.mdpi.agent.http.HttpHead;
import io.mdpi.agent.wiring.Message;
import org.jspecify.annotations.Nullable;

/**
 * Reads the inner requests and responses of one copy of Tomcat. It is compiled against that, as reflection costs too
 * much for what every request needs. Texts have one character for each byte, and are null where Tomcat read none.
 */
public interface TomcatHeads {
    @Nullable
    String methodOf(Object request);

    @Nullable
    String pathOf(Object request);

    @Nullable
    String queryOf(Object request);

    Message.Headers headersOf(Object request);

    Object requestOf(Object response);

    int statusOf(Object response);

    /** The response that an HTTP/1.1 output buffer is for. */
    Object responseOf(Object output) throws ReflectiveOperationException;

    /** What that buffer is about to send. */
    HttpHead headIn(Object output) throws ReflectiveOperationException;
}
