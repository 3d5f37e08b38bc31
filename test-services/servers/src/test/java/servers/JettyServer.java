package servers;

import org.eclipse.jetty.ee11.servlet.ErrorPageErrorHandler;
import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.http2.server.HTTP2CServerConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;

/** The site on Jetty 12, behind a handler that refuses {@code /locked}. */
public final class JettyServer {
    private JettyServer() {}

    public static void main(String[] arguments) throws Exception {
        Server server = new Server();
        HttpConfiguration settings = new HttpConfiguration();
        ServerConnector connector = new ServerConnector(
                server, new HttpConnectionFactory(settings), new HTTP2CServerConnectionFactory(settings));
        connector.setHost("127.0.0.1");
        server.addConnector(connector);
        ServletContextHandler context = new ServletContextHandler();
        context.addServlet(Site.class, "/*").setAsyncSupported(true);
        ErrorPageErrorHandler pages = new ErrorPageErrorHandler();
        pages.addErrorPage(UnsupportedOperationException.class, "/sorry");
        context.setErrorHandler(pages);
        server.setHandler(new Handler.Wrapper(context) {
            @Override
            public boolean handle(Request request, Response response, Callback done) throws Exception {
                if (!request.getHttpURI().getPath().equals("/locked")) {
                    return super.handle(request, response, done);
                }
                response.setStatus(401);
                done.succeeded();
                return true;
            }
        });
        server.start();
        Site.serve(connector.getLocalPort());
    }
}
