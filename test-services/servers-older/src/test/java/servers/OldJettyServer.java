package servers;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.eclipse.jetty.http2.server.HTTP2CServerConnectionFactory;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.HandlerWrapper;
import org.eclipse.jetty.servlet.ErrorPageErrorHandler;
import org.eclipse.jetty.servlet.ServletContextHandler;

/** The site of the module {@code servers} on Jetty 11. Tests also compile it for javax, and so for Jetty 9. */
public final class OldJettyServer {
    private static final String SITE = "servers.Site";

    private OldJettyServer() {}

    public static void main(String[] arguments) throws Exception {
        Server server = new Server();
        HttpConfiguration settings = new HttpConfiguration();
        ServerConnector connector = new ServerConnector(
                server, new HttpConnectionFactory(settings), new HTTP2CServerConnectionFactory(settings));
        connector.setHost("127.0.0.1");
        server.addConnector(connector);
        ServletContextHandler context = new ServletContextHandler();
        context.addServlet(SITE, "/*").setAsyncSupported(true);
        ErrorPageErrorHandler pages = new ErrorPageErrorHandler();
        pages.addErrorPage(UnsupportedOperationException.class, "/sorry");
        context.setErrorHandler(pages);
        HandlerWrapper lock = new HandlerWrapper() {
            @Override
            public void handle(String path, Request base, HttpServletRequest request, HttpServletResponse response)
                    throws IOException, ServletException {
                if (path.equals("/locked")) {
                    response.setStatus(401);
                    base.setHandled(true);
                } else {
                    super.handle(path, base, request, response);
                }
            }
        };
        lock.setHandler(context);
        server.setHandler(lock);
        server.start();
        Class.forName(SITE).getDeclaredMethod("serve", int.class).invoke(null, connector.getLocalPort());
    }
}
