package io.mdpi.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/**
 * A server and proxy on a plain socket, which notes what crosses it in the words of a trace. The query of a request
 * says how to answer, such as {@code ?status=404} or {@code ?302=/elsewhere}.
 */
final class WirePeer implements AutoCloseable {
    /** As the entries of a client that records the truth. */
    final List<String> log = new CopyOnWriteArrayList<>();

    /** The clock header of each request, by its place in the log. */
    final Map<Integer, String> clocks = new ConcurrentHashMap<>();

    private final Set<String> dropped = ConcurrentHashMap.newKeySet();
    private final List<ServerSocket> listeners = new ArrayList<>();
    private final SSLContext tls;

    WirePeer(SSLContext tls) {
        this.tls = tls;
    }

    /** Opens one more port. */
    int listen(boolean secure) throws IOException {
        ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
        listeners.add(listener);
        inBackground(() -> {
            while (true) {
                Socket socket = listener.accept();
                inBackground(() -> serve(secure ? secured(socket) : socket));
            }
        });
        return listener.getLocalPort();
    }

    private interface Work {
        void run() throws IOException, GeneralSecurityException;
    }

    private static void inBackground(Work work) {
        Thread thread = new Thread(() -> {
            try {
                work.run();
            } catch (IOException e) {
                // The other end has gone, or the test is over.
            } catch (GeneralSecurityException e) {
                throw new IllegalStateException(e);
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    private Socket secured(Socket socket) throws IOException {
        SSLSocket secure = (SSLSocket) tls.getSocketFactory().createSocket(socket, null, true);
        secure.setUseClientMode(false);
        return secure;
    }

    private void serve(Socket socket) throws IOException, GeneralSecurityException {
        try (socket) {
            socket.setTcpNoDelay(true);
            for (WireHead request = WireHead.read(socket.getInputStream());
                    request != null;
                    request = WireHead.read(socket.getInputStream())) {
                if (!request.word(0).equals("CONNECT")) {
                    if (!answer(socket, request)) {
                        return;
                    }
                } else if (request.word(1).endsWith(":1")) {
                    write(socket, 403, "Content-Length: 0\r\n");
                } else {
                    write(socket, 200, "");
                    serve(secured(socket));
                    return;
                }
            }
        }
    }

    /** Returns whether the connection stays open. */
    private boolean answer(Socket socket, WireHead request) throws IOException, GeneralSecurityException {
        URI target = URI.create(request.word(1));
        String host = request.header("host").replaceAll(":\\d+$", "").toLowerCase(Locale.ROOT);
        String call = request.word(0) + ", " + host + ", " + (target.getPath().isEmpty() ? "/" : target.getPath());
        clocks.put(log.size(), request.header("mdpi-clock"));
        log.add("http-send(" + call + ")");
        if (!request.header("expect").isEmpty()) {
            write(socket, 100, "");
        }
        socket.getInputStream().readNBytes(Integer.parseInt("0" + request.header("content-length")));
        String[] order = String.valueOf(target.getRawQuery()).split("=", 2);
        int status = 200;
        String headers = "Content-Length: 0\r\n";
        switch (order[0]) {
            case "status" -> status = Integer.parseInt(order[1]);
            case "hints" -> {
                write(socket, 103, "");
                status = Integer.parseInt(order[1]);
            }
            case "301", "302", "303", "307" -> {
                status = Integer.parseInt(order[0]);
                headers += "Location: " + order[1] + "\r\n";
            }
            case "login" -> {
                status = request.header("authorization").isEmpty() ? 401 : 200;
                headers += "WWW-Authenticate: Basic realm=\"" + target.getPath() + "\"\r\n";
            }
            case "drop" -> {
                if (dropped.add(target.getPath())) {
                    return false;
                }
            }
            case "silence" -> {
                return true;
            }
            case "socket" -> {
                status = 101;
                headers = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: " + accept(request)
                        + "\r\n";
            }
            default -> {}
        }
        log.add("http-reply(" + call + ", " + status + ")");
        write(socket, status, headers);
        return true;
    }

    private static String accept(WireHead request) throws GeneralSecurityException {
        String key = request.header("sec-websocket-key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
        return Base64.getEncoder()
                .encodeToString(MessageDigest.getInstance("SHA-1").digest(key.getBytes(ISO_8859_1)));
    }

    private static void write(Socket socket, int status, String headers) throws IOException {
        socket.getOutputStream().write(("HTTP/1.1 " + status + " X\r\n" + headers + "\r\n").getBytes(ISO_8859_1));
    }

    @Override
    public void close() throws IOException {
        for (ServerSocket listener : listeners) {
            listener.close();
        }
    }
}
