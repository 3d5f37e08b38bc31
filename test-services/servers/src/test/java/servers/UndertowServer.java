package servers;

import io.undertow.Undertow;
import io.undertow.UndertowOptions;
import io.undertow.server.HttpHandler;
import io.undertow.servlet.Servlets;
import io.undertow.servlet.api.DeploymentManager;
import java.net.InetSocketAddress;

/** The site on Undertow, behind a handler that refuses {@code /locked}. */
public final class UndertowServer {
    private UndertowServer() {}

    public static void main(String[] arguments) throws Exception {
        System.setProperty("io.undertow.ajp.REQUIRE_AJP_SECRET", "false");
        DeploymentManager deployment = Servlets.defaultContainer()
                .addDeployment(Servlets.deployment()
                        .setClassLoader(Site.class.getClassLoader())
                        .setContextPath("/")
                        .setDeploymentName("site")
                        .addErrorPage(Servlets.errorPage("/sorry", UnsupportedOperationException.class))
                        .addServlet(
                                Servlets.servlet(Site.class).addMapping("/*").setAsyncSupported(true)));
        deployment.deploy();
        HttpHandler site = deployment.start();
        Undertow server = Undertow.builder()
                .addHttpListener(0, "127.0.0.1")
                .addAjpListener(0, "127.0.0.1")
                .setServerOption(UndertowOptions.ENABLE_HTTP2, true)
                .setHandler(exchange -> {
                    if (exchange.getRequestPath().equals("/locked")) {
                        exchange.setStatusCode(401);
                    } else {
                        site.handleRequest(exchange);
                    }
                })
                .build();
        server.start();
        System.out.println("ajp " + portOf(server, 1) + ";");
        Site.serve(portOf(server, 0));
    }

    private static int portOf(Undertow server, int listener) {
        return ((InetSocketAddress) server.getListenerInfo().get(listener).getAddress()).getPort();
    }
}
