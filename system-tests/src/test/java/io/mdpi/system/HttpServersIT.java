package io.mdpi.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Servers against a client on a plain socket, which notes what it got. For other paths, set {@code -Dmdpi.seed}. */
class HttpServersIT extends Sandbox {
    private static final String CLOCK = "1;test:ab:1";

    /** A server passes on what it hears, so this makes its own header as long as one can be. */
    private static final String LONG_CLOCK = IntStream.range(0, 40)
            .mapToObj(i -> ";far-away-place-" + i + ":ab:1")
            .collect(Collectors.joining("", "1", ""));

    private static final String UNREADABLE = Value.UNREADABLE.text();

    private final Random random = new Random(Long.getLong("mdpi.seed", 1));

    /** What the trace must hold, going by what the client sent and got. */
    private final List<String> expected = new ArrayList<>();

    private Child server;
    private int port;

    @ParameterizedTest
    @EnumSource
    void shouldRecordWhatAContainerReadsAndAnswers(Container container) throws Exception {
        jdk = jdks().get(container.ordinal() % jdks().size());
        serve(agent("server", "builtins: {servlet: true}"), container.command(work));

        callEveryAction();
        callOddPaths(container);
        callWithBadHeads();
        callWithBadTargets();
        callSeveralAtOnce("/kept");
        callAndBreakOff("Content-Length: 9\r\n", "x");
        callAndBreakOff("Transfer-Encoding: chunked\r\n", "no size\r\n");
        callAndLeave();
        callOverHttp2(container);
        callAndCancelOverHttp2();
        callOverAjp();
        callNearTheHeaderLimit();

        assertTraceIsAsExpected();
        callInParallel();
        assertThat(sends("server")).containsExactlyInAnyOrderElementsOf(expected);
        assertThat(recorded(TraceRecord.Gap.class, "server")).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"TOMCAT_11", "JETTY_12", "UNDERTOW_2_3"})
    void shouldRecordAContainerAfterAnAttach(Container container) throws Exception {
        serve(container.command(work));
        assertThat(exchange("GET /before", "").status()).isEqualTo(200);
        mdpi("attach", server.pid(), "--location", "server", "--dir", traces.root())
                .exits(0);

        callEveryAction();
        callOverHttp2(container);

        assertTraceIsAsExpected();
        assertThat(server.err()).doesNotContain("failed at", "servlet API");
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldRecordWhatTheJdksServerReadsAndAnswers(Path home) throws Exception {
        jdk = home;
        serve(agent("server"), "-cp", Libraries.classPathOf("servers"), "servers.JdkServer");

        assertThat(counted("GET /site/./%37;v=1", "/site/7").status()).isEqualTo(201);
        assertThat(counted("GET /locked", "/locked").status()).isEqualTo(401);
        counted("GET /site?illegal", "/site");
        assertThat(call("PUT /site", "/site", "Expect: 100-continue\r\nContent-Length: 0\r\n")
                        .status())
                .isEqualTo(201);
        assertThat(call("GET /nowhere", "/nowhere", "").status()).isEqualTo(404);
        assertThat(call("GET /site/%zz", "/site/%zz", "").status()).isEqualTo(400);
        assertThat(call("GET /site?throw", "/site", "")).isNull();
        callWithBadHeads();
        callSeveralAtOnce("/site");

        assertTraceIsAsExpected();
        assertThat(recorded(TraceRecord.Gap.class, "server")).isEmpty();
    }

    @Test
    void shouldGuessNoStatusInAnUnknownContainerAndSayThatItMissesSome() throws Exception {
        Child unknown = java(
                QUICK_START,
                agent("server"),
                "-cp",
                Libraries.classPathOf("servers"),
                "servers.UnknownContainer",
                "//a/%37?status=201",
                "/b?throw");

        assertThat(unknown.exits(0).out().lines()).containsExactly("201", "404");
        assertThat(sends("server"))
                .containsExactly("http-request(GET, /a/7)", "http-response(GET, /a/7, 201)", "http-request(GET, /b)");
        assertThat(recorded(TraceRecord.Gap.class, "server"))
                .map(TraceRecord.Gap::cause)
                .anyMatch(cause -> cause.contains("http-request"))
                .anyMatch(cause -> cause.contains("http-response"));
    }

    private void serve(Object... arguments) throws IOException {
        server = java(QUICK_START, List.of(arguments));
        port = server.port();
    }

    private void assertTraceIsAsExpected() {
        assertThat(sends("server")).as(server::toString).containsExactlyElementsOf(expected);
    }

    private void callEveryAction() throws IOException {
        List<String> actions = new ArrayList<>(List.of(
                "status=204 204",
                "error=404 404",
                "redirect 302",
                "forward 203",
                "throw 500",
                "mapped 410",
                "async=202 202",
                "dispatch 203",
                "timeout=50 500",
                "copy 200"));
        Collections.shuffle(actions, random);
        for (String action : actions) {
            String[] words = action.split(" ");
            String method = List.of("GET", "POST", "HEAD").get(random.nextInt(3));
            assertThat(counted(method + " /do?" + words[0], "/do").word(1))
                    .as(action)
                    .isEqualTo(words[1]);
        }
        assertThat(counted("GET /locked", "/locked").status()).isEqualTo(401);
        counted("TRACE /do", "/do");
        assertThat(counted("GET /chat?status=101", "/chat").status()).isEqualTo(101);
        call("PUT /do?body", "/do", "Expect: 100-continue\r\nContent-Length: 1\r\n");
        assertThat(call("GET /stranger?copy", "/stranger", "").header("mdpi-clock"))
                .isEmpty();
    }

    private void callOddPaths(Container container) throws IOException {
        for (int i = 0; i < 25; i++) {
            StringBuilder path = new StringBuilder();
            StringBuilder spelled = new StringBuilder();
            for (int segments = 1 + random.nextInt(3); segments > 0; segments--) {
                String segment = List.of("patients", "7", "a+b", "a b", "\u00e9t\u00e9", "x.y")
                        .get(random.nextInt(6));
                path.append('/').append(segment);
                spelled.append(List.of("/", "/", "//", "/./", "/up/../").get(random.nextInt(5)));
                for (byte one : segment.getBytes(UTF_8)) {
                    spelled.append(one <= ' ' || random.nextInt(4) == 0 ? "%%%02x".formatted(one) : (char) one);
                }
                spelled.append(random.nextInt(4) == 0 ? ";v=1" : "");
            }
            WireHead response = call("GET " + spelled, path.toString(), "");
            // The others refuse some of these spellings, or hand them to the servlet as they are.
            if (container.name().startsWith("TOMCAT")) {
                assertThat(new String(HexFormat.of().parseHex(response.header("x-routed")), UTF_8))
                        .isEqualTo(path.toString());
            }
        }
        call("GET /a%2fb", "/a%2Fb", "");
        call("GET http://127.0.0.1:" + port + "/whole?status=201", "/whole", "");
    }

    private void callWithBadHeads() throws IOException {
        WireHead twice = call("POST /twice", "/twice", "Content-Length: 1\r\nContent-Length: 2\r\n");
        WireHead name = call("GET /name", "/name", "Bad Name: 1\r\n");
        assertThat(List.of(twice.status(), name.status())).contains(400);
    }

    // A server may give up before it has the method or the path. Then they are unreadable, and never made up.
    private void callWithBadTargets() throws IOException {
        for (String path : List.of("/a%zz", "/a%FF", "/a%00", "/a|b", "/long?" + "x".repeat(20_000))) {
            int status = exchange("GET " + path, "").status();
            List<String> fields = recorded(Entry.class, "server").get(expected.size()).values().stream()
                    .map(Value::text)
                    .toList();
            assertThat(fields.get(0)).isIn("GET", UNREADABLE);
            assertThat(fields.get(1)).isIn(path.split("\\?")[0], UNREADABLE);
            note(fields.get(0), fields.get(1), status);
        }
    }

    private void callSeveralAtOnce(String path) throws IOException {
        String again = "\r\nGET " + path + "?status=204 HTTP/1.1\r\nHost: 127.0.0.1\r\n";
        try (Socket socket = open("GET " + path + "?status=204", again.repeat(2))) {
            for (int i = 0; i < 3; i++) {
                note("GET", path, WireHead.read(socket.getInputStream()).status());
            }
        }
    }

    private void callAndBreakOff(String headers, String body) throws IOException {
        try (Socket socket = open("POST /broken?body", headers)) {
            socket.getOutputStream().write(body.getBytes(ISO_8859_1));
            socket.shutdownOutput();
            WireHead response = WireHead.read(socket.getInputStream());
            note("POST", "/broken", response == null ? 0 : response.status());
        }
    }

    private void callAndCancelOverHttp2() throws IOException {
        try (Socket socket = BinaryCalls.openHttp2(port, "/cancelled?late")) {
            server.awaitOut("waiting;");
            BinaryCalls.cancel(socket);
            server.type("go on");
            server.awaitOut("too late;");
        }
        note("GET", "/cancelled", 0);
    }

    private void callOverAjp() throws IOException {
        Matcher listener = Pattern.compile("ajp (\\d+);").matcher(server.out());
        if (!listener.find()) {
            return;
        }
        int ajp = Integer.parseInt(listener.group(1));
        note("GET", "/behind", BinaryCalls.ajp(ajp, "//behind", "error=404", CLOCK));
        for (int size = 6900 + random.nextInt(100); size < 8000; size += 150) {
            assertThat(BinaryCalls.ajp(ajp, "/long", "header=" + size, LONG_CLOCK))
                    .isEqualTo(200);
            note("GET", "/long", 200);
        }
    }

    private void callAndLeave() throws IOException {
        try (Socket socket = open("GET /held?hold=206", "")) {
            note("GET", "/held", WireHead.read(socket.getInputStream()).status());
            assertTraceIsAsExpected();
        }
        server.type("go on");
        server.awaitOut("released;");
    }

    private void callOverHttp2(Container container) throws Exception {
        HttpClient client = HttpClient.newHttpClient();
        for (String target : List.of("/first?status=201", "/locked", "/do?async=202", "/do?copy")) {
            URI uri = URI.create("http://127.0.0.1:" + port + target);
            HttpResponse<Void> response = client.send(
                    HttpRequest.newBuilder(uri)
                            .header("mdpi-clock", CLOCK)
                            .timeout(Child.PATIENCE)
                            .build(),
                    HttpResponse.BodyHandlers.discarding());
            note("GET", uri.getPath(), response.statusCode());
            assertThat(response.version()).isEqualTo(HttpClient.Version.HTTP_2);
            if (container != Container.JETTY_9 && container != Container.JETTY_11) {
                assertThat(response.headers().allValues("mdpi-clock"))
                        .map(WireHead::countIn)
                        .containsExactly(expected.size());
            }
        }
        HttpRequest nearLimit = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/long?header=7300"))
                .header("mdpi-clock", LONG_CLOCK)
                .timeout(Child.PATIENCE)
                .build();
        assertThat(client.send(nearLimit, HttpResponse.BodyHandlers.discarding())
                        .statusCode())
                .isEqualTo(200);
        note("GET", "/long", 200);
        // A server may reset the stream after an error, and the JDK's client then sometimes loses the response.
        for (String target : List.of(
                "/do?status=204",
                "/do?error=404",
                "/do?throw",
                "/a%FF",
                "/a%2Fb",
                "/do?a[0]",
                "/do?" + "a&".repeat(1100))) {
            note("GET", target.split("\\?")[0], BinaryCalls.http2(port, target));
        }
    }

    private void callNearTheHeaderLimit() throws IOException {
        for (int limit : List.of(8192, 16384)) {
            for (int size = limit - 1400 + random.nextInt(100); size < limit + 200; size += 150) {
                String request = "GET /long?header=" + size;
                assertThat(call(request, "/long", "mdpi-clock: " + LONG_CLOCK + "\r\n")
                                .status())
                        .as(request)
                        .isEqualTo(call(request, "/long", "").status());
            }
        }
    }

    private void callInParallel() {
        HttpClient client = HttpClient.newHttpClient();
        for (int round = 0; round < 10; round++) {
            List<CompletableFuture<HttpResponse<Void>>> calls = new ArrayList<>();
            for (int i = 0; i < 10; i++) {
                String order = List.of("?status=", "?async=").get(random.nextInt(2)) + (400 + random.nextInt(7));
                HttpRequest request = HttpRequest.newBuilder(
                                URI.create("http://127.0.0.1:" + port + "/" + round + i + order))
                        .version(HttpClient.Version.values()[random.nextInt(2)])
                        .timeout(Child.PATIENCE)
                        .build();
                calls.add(client.sendAsync(request, HttpResponse.BodyHandlers.discarding()));
            }
            calls.stream()
                    .map(CompletableFuture::join)
                    .forEach(response -> note("GET", response.uri().getPath(), response.statusCode()));
        }
    }

    /** A call whose response must have a clock that counts the response itself. */
    private WireHead counted(String request, String path) throws IOException {
        WireHead response = call(request, path, "mdpi-clock: " + CLOCK + "\r\n");
        assertThat(response.headers().get("mdpi-clock"))
                .as(request)
                .map(WireHead::countIn)
                .containsExactly(expected.size());
        return response;
    }

    private WireHead call(String request, String path, String headers) throws IOException {
        WireHead response = exchange(request, headers);
        note(request.split(" ")[0], path, response == null ? 0 : response.status());
        return response;
    }

    private void note(String method, String path, int status) {
        expected.add("http-request(" + method + ", " + path + ")");
        if (status != 0) {
            expected.add("http-response(" + method + ", " + path + ", " + status + ")");
        }
    }

    /** Returns the final response, or null if the server hangs up without one. */
    private WireHead exchange(String request, String headers) throws IOException {
        try (Socket socket = open(request, headers)) {
            InputStream input = new BufferedInputStream(socket.getInputStream());
            WireHead response = WireHead.read(input);
            if (response != null && response.status() == 100) {
                socket.getOutputStream().write(new byte[headers.contains("Content-Length: 1") ? 1 : 0]);
                return WireHead.read(input);
            }
            return response;
        }
    }

    private Socket open(String request, String headers) throws IOException {
        Socket socket = new Socket("127.0.0.1", port);
        socket.setSoTimeout((int) Child.PATIENCE.toMillis());
        String head = request + " HTTP/1.1\r\nHost: 127.0.0.1:" + port + "\r\n" + headers + "\r\n";
        socket.getOutputStream().write(head.getBytes(ISO_8859_1));
        return socket;
    }
}
