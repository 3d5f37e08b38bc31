package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import fixture.HttpCaller;
import io.mdpi.trace.TraceRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The JDK's HTTP clients against a peer that notes the wire. For other orders, set {@code -Dmdpi.seed}. */
class HttpClientsIT extends Sandbox {
    private static final String PASSWORD = "for-tests";
    private static final List<String> CLIENTS = List.of("sync", "async", "url");

    private static Path keys;
    private static SSLContext tls;

    private final Random random = new Random(Long.getLong("mdpi.seed", 1));
    private WirePeer peer;
    private int plain;

    @BeforeAll
    static void makeKey(@TempDir Path folder) throws Exception {
        keys = folder.resolve("keys.p12");
        List<String> command = new ArrayList<>(
                List.of(System.getProperty("java.home") + "/bin/keytool", "-keystore", keys.toString()));
        command.addAll(List.of(
                ("-genkeypair -keyalg EC -dname CN=peer -ext san=ip:127.0.0.1 -storepass " + PASSWORD).split(" ")));
        try (Child keytool = new Child(new ProcessBuilder(command), folder)) {
            keytool.exits(0);
        }
        KeyManagerFactory managers = KeyManagerFactory.getInstance("PKIX");
        managers.init(KeyStore.getInstance(keys.toFile(), PASSWORD.toCharArray()), PASSWORD.toCharArray());
        tls = SSLContext.getInstance("TLS");
        tls.init(managers.getKeyManagers(), null, null);
    }

    @BeforeEach
    void startPeer() throws IOException {
        peer = new WirePeer(tls);
        plain = peer.listen(false);
    }

    @AfterEach
    void stopPeer() throws IOException {
        peer.close();
    }

    private Child client(String barred) throws IOException {
        String setting = "{record: true, no-clocks-to: [" + barred + "]}";
        return java(
                QUICK_START,
                agent("client", "builtins: {http-client: " + setting + ", url-connection: " + setting + "}"),
                "-Djavax.net.ssl.trustStore=" + keys,
                "-Djavax.net.ssl.trustStorePassword=" + PASSWORD,
                "-cp",
                FIXTURES,
                HttpCaller.class.getName());
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldRecordEachRequestOnTheWireWithItsOwnReply(Path home) throws Exception {
        jdk = home;
        int secure = peer.listen(true);
        String http = "http://127.0.0.1:" + plain;
        String https = "https://127.0.0.1:" + secure;
        List<List<String>> calls = new ArrayList<>();
        for (String how : CLIENTS) {
            for (String origin :
                    List.of(http + " ", https + " ", http + " proxy=" + plain, https + " proxy=" + plain)) {
                String[] parts = origin.split(" ", -1);
                for (String[] call : scenarios(how)) {
                    String line = how + " " + call[0].replace("@", parts[0] + "/" + calls.size()) + " " + parts[1];
                    calls.add(List.of(line.strip(), call[1]));
                }
            }
            calls.add(List.of(how + " GET " + http, "200"));
            calls.add(List.of(how + " GET http://LocalHost:" + plain + "/caf%C3%A9/%37", "200"));
            calls.add(List.of(how + " GET http://[::1]:" + plain + "/six proxy=" + plain, "200"));
            calls.add(List.of(how + " GET http://127.0.0.1:1/refused", "failed"));
            calls.add(List.of(how + " GET https://127.0.0.1:1/no-tunnel proxy=" + plain, "failed"));
            calls.add(List.of(how + " GET https://localhost:" + secure + "/wrong-name", "failed"));
        }
        calls.add(List.of("socket GET ws://127.0.0.1:" + plain + "/chat?socket", "101"));
        Collections.shuffle(calls, random);
        Child client = client("");

        for (List<String> call : calls) {
            client.type(call.get(0));
        }
        assertThat(client.exits(0).out().lines())
                .containsExactlyElementsOf(calls.stream()
                        .map(call -> call.get(0) + " -> " + call.get(1) + ";")
                        .toList());
        assertThat(sends("client")).containsExactlyElementsOf(peer.log);
        peer.clocks.forEach((place, clock) ->
                assertThat(WireHead.countIn(clock)).as(peer.log.get(place)).isEqualTo(place + 1));
        assertThat(recorded(TraceRecord.Gap.class, "client")).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldNeverTakeEarlyHintsForTheReply(Path home) throws Exception {
        jdk = home;
        String seen = client("").ask("url GET http://127.0.0.1:" + plain + "/page?hints=500");

        // Java 17's HttpURLConnection stops at the hints.
        boolean stopped = seen.equals("103");
        assertThat(sends("client")).isEqualTo(stopped ? List.of("http-send(GET, 127.0.0.1, /page)") : peer.log);
        if (stopped) {
            assertThat(recorded(TraceRecord.Gap.class, "client"))
                    .anyMatch(gap -> gap.cause().contains("http-reply"));
        }
    }

    /** Calls, in which @ stands for a URL of their own, and what the service must get. */
    private List<String[]> scenarios(String how) {
        String status = String.valueOf(List.of(201, 404, 500, 503).get(random.nextInt(4)));
        return Stream.of(
                        "GET @?status=" + status + "|" + status,
                        "PUT @?" + (how.equals("url") ? "status=" : "hints=") + status + "|" + status,
                        "POST @?status=" + status + " expect|" + status,
                        "GET @?301=/a?302=/b?status=" + status + "|" + status,
                        "POST @?303=/seen|200",
                        "POST @?307=/again|200",
                        "GET @/in?login|200",
                        "GET @?drop|200")
                .map(line -> line.split("\\|"))
                .toList();
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldKeepTheClockFromWhereItMustNotGo(Path home) throws Exception {
        jdk = home;
        int barred = peer.listen(false);
        Child client = client("'localhost:" + barred + "', '127.0.0.1:" + barred + "', localhost");
        String open = "http://127.0.0.1:" + plain;
        String copied = "1;upstream:ab:7";

        for (String how : CLIENTS) {
            String get = how + " GET ";
            assertThat(client.ask(get + open + "/yes?302=http://127.0.0.1:" + barred + "/no?302=" + open + "/yes"))
                    .isEqualTo("200");
            client.ask(get + "http://LOCALHOST:" + barred + "/no");
            client.ask(get + "http://localhost:80/no proxy=" + plain);
            client.ask(get + open + "/no proxy=" + barred);
            client.ask(get + open + "/no signed");
            client.ask(get + open + "/no long=7950");
            client.ask(get + open + "/yes long=5000");
            client.ask(get + "http://127.0.0.1:" + barred + "/no clock=" + copied);
            assertThat(client.ask(get + open + "/yes clock=" + copied)).isEqualTo("200 " + copied);
        }
        // The connections are open by now, so each request leaves long before its time is up.
        for (String how : List.of("sync", "url")) {
            assertThat(client.ask(how + " GET " + open + "/yes?silence timeout=1000"))
                    .isEqualTo("failed");
            client.awaitThat(() -> peer.log.equals(sends("client")));
        }

        assertThat(peer.log).last().isEqualTo("http-send(GET, 127.0.0.1, /yes)");
        peer.clocks.forEach((place, clock) -> assertThat(WireHead.countIn(clock))
                .as(place + ": " + peer.log.get(place))
                .isEqualTo(peer.log.get(place).contains("/yes") ? place + 1 : 0));
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldRecordHttp2(Path home) throws Exception {
        Child server = java(QUICK_START, Container.JETTY_12.command(work));
        jdk = home;
        Child client = client("");
        String site = " http://127.0.0.1:" + server.port();

        assertThat(Stream.of(
                                "sync GET" + site + "/upgrade?status=202",
                                "async GET" + site + "/old?redirect",
                                "sync PUT" + site + "/wait?body",
                                "sync GET" + site + "/a/../b?status=500")
                        .map(call -> client.ask(call + " h2")))
                .containsExactly("202 HTTP_2", "201 HTTP_2", "200 HTTP_2", "500 HTTP_2");
        assertThat(sends("client"))
                .map(send -> send.replace("127.0.0.1, ", ""))
                .containsExactly(
                        "http-send(GET, /upgrade)",
                        "http-reply(GET, /upgrade, 202)",
                        "http-send(GET, /old)",
                        "http-reply(GET, /old, 302)",
                        "http-send(GET, /moved)",
                        "http-reply(GET, /moved, 201)",
                        "http-send(PUT, /wait)",
                        "http-reply(PUT, /wait, 200)",
                        "http-send(GET, /b)",
                        "http-reply(GET, /b, 500)");
        assertThat(client.ask("sync GET" + site + "/?clocked h2")).isEqualTo("204 HTTP_2");
    }
}
