package io.mdpi.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.system.BodyPeer.Seen;
import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URLDecoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Apache HttpClient and OkHttp against a peer that notes the wire. The trace must equal its notes, and the service must
 * send and get what it does without the agent. {@code -Dmdpi.allVersions=true} runs every combination.
 */
class ClientLibrariesIT extends Sandbox {
    private static final String PASSWORD = "for-tests";
    private static final String NEWEST = "clients";
    private static final String OLDER = "clients-older";
    private static final String FIELDS = """
            channels:
              - from: http-send
                name: http-send
                fields: {tenant: header X-Tenant, q: query q, port: port, id: json order.id, item: form item,
                         thread: thread.name, context: context}
              - from: http-reply
                name: http-reply
                fields: {tag: header X-Tag, paid: json paid.id, tenant: request header X-Tenant,
                         id: request json order.id, item: request form item, context: context}
            """;

    private static final HttpClient DRIVER =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private static final Map<String, Outcome> WITHOUT_AGENT = new HashMap<>();

    private static Path keys;
    private static BodyPeer peer;
    private static ClientCalls calls;

    /** By the lines of the calls: what the service got, and what it sent. */
    private record Outcome(Map<String, String> results, Map<String, List<String>> requests) {}

    @BeforeAll
    static void startPeer(@TempDir Path folder) throws Exception {
        keys = folder.resolve("keys.p12");
        List<String> command = new ArrayList<>(List.of(
                System.getProperty("java.home") + "/bin/keytool", "-J" + QUICK_START.get(0), "-keystore", "" + keys));
        command.addAll(List.of(
                ("-genkeypair -keyalg EC -dname CN=peer -ext san=ip:127.0.0.1 -storepass " + PASSWORD).split(" ")));
        try (Child keytool = new Child(new ProcessBuilder(command), folder)) {
            keytool.exits(0);
        }
        KeyManagerFactory managers = KeyManagerFactory.getInstance("PKIX");
        managers.init(KeyStore.getInstance(keys.toFile(), PASSWORD.toCharArray()), PASSWORD.toCharArray());
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(managers.getKeyManagers(), null, null);
        peer = new BodyPeer(tls);
        calls = new ClientCalls(peer.listen(false), peer.listen(true), peer.listen(false), peer.listen(true));
    }

    @AfterAll
    static void stopPeer() {
        peer.close();
    }

    static List<Arguments> runs() {
        Path own = jdks().get(0);
        List<Arguments> runs =
                new ArrayList<>(List.of(Arguments.of(NEWEST, false, true, own), Arguments.of(OLDER, true, true, own)));
        if (Boolean.getBoolean("mdpi.allVersions")) {
            Path other = jdks().get(jdks().size() - 1);
            runs.add(Arguments.of(NEWEST, true, true, other));
            runs.add(Arguments.of(OLDER, false, true, other));
            runs.add(Arguments.of(NEWEST, true, false, own));
            runs.add(Arguments.of(OLDER, false, false, own));
        }
        return runs;
    }

    @ParameterizedTest(name = "{0}, attached: {1}, with fields: {2}, on {3}")
    @MethodSource("runs")
    void shouldRecordWhatCrossesTheWireAndChangeNothingElse(String module, boolean attached, boolean fields, Path home)
            throws Exception {
        jdk = home;
        String setting =
                "{record: true, no-clocks-to: [localhost, '*:%d', '*:%d']}".formatted(calls.barred1(), calls.barred2());
        String rules = "builtins: {apache-http: " + setting + ", okhttp: " + setting + "}\n" + (fields ? FIELDS : "");
        Child service = caller(module, attached ? List.of() : List.of(agent("app", rules)));
        if (!WITHOUT_AGENT.containsKey(module + home)) {
            WITHOUT_AGENT.put(module + home, drive(caller(module, List.of()), module));
        }
        if (attached) {
            int port = service.port();
            calls.warmUp().forEach(line -> ask(port, line).join());
            Path config = write("rules.yaml", rules);
            mdpi("attach", service.pid(), "--location", "app", "--dir", traces.root(), "--config", config)
                    .exits(0);
        }

        Outcome outcome = drive(service, module);

        // Before the exit, which would release entries that are still held.
        List<Entry> entries = recorded(Entry.class, "app");
        Outcome expected = WITHOUT_AGENT.get(module + home);
        outcome.results().forEach((line, result) -> {
            assertThat(result).as(line).isEqualTo(expected.results().get(line));
            // HttpAsyncClient 4.1.3 cannot send a body again after a 307.
            boolean mayFail = line.matches(".*(drop|cut|:1/|broken|silence|once|apache4-async.*=307).*");
            assertThat(result).as(line).matches("(?s)cancelled|\\d{3}.*" + (mayFail ? "|failed" : ""));
            List<String> sent = outcome.requests().get(line);
            List<String> plain = expected.requests().get(line);
            // HttpClient 5.1.3 sends up to one request in 25 twice over HTTP/2, with or without an agent.
            if (module.equals(OLDER) && line.contains("apache5-h2") && sent.size() != plain.size()) {
                assertThat(sent).as(line).hasSameElementsAs(plain);
                return;
            }
            assertThat(sent).as(line).isEqualTo(plain);
            compare(line, entries, fields);
        });
        if (attached) {
            mdpi("detach", service.pid()).exits(0);
            peer.reset();
            int port = service.port();
            calls.warmUp().forEach(line -> assertThat(ask(port, line).join()).startsWith("200"));
            assertThat(peer.log).isNotEmpty().noneMatch(seen -> seen.headers.contains("mdpi-clock"));
        }
        service.exits(0);
        assertThat(recorded(Entry.class, "app")).hasSameSizeAs(entries);
        assertThat(recorded(TraceRecord.Gap.class, "app")).allMatch(TraceRecord.Gap::isEdge);
        assertThat(service.err().lines().filter(line -> line.startsWith("[mdpi]")))
                .allMatch(line -> line.matches(".*(recording|detached).*"));
    }

    @Test
    void shouldRecordWithoutRulesAndGoBlindWhereItCannot() throws Exception {
        Child service = caller(NEWEST, List.of(agent("app")));
        peer.reset();
        List<String> lines = calls.warmUp();

        int port = service.port();
        lines.forEach(line -> ask(port, line).join());

        List<Entry> entries = recorded(Entry.class, "app");
        lines.forEach(line -> compare(line, entries, false));
        assertThat(lastSight("app").blind()).isEmpty();
        assertThat(ask(port, "9 apache4-bare GET http://127.0.0.1:" + calls.http1() + "/9/bare")
                        .join())
                .isEqualTo("200");
        assertThat(service.exits(0).err()).contains("without its executor");
        assertThat(lastSight("app").blind()).containsOnlyKeys("http-send", "http-reply");
    }

    private Child caller(String module, List<String> options) throws IOException {
        return java(
                QUICK_START,
                options,
                "-Djavax.net.ssl.trustStore=" + keys,
                "-Djavax.net.ssl.trustStorePassword=" + PASSWORD,
                "-cp",
                ROOT.resolve("test-services/clients/target/test-classes")
                        + File.pathSeparator
                        + Libraries.classPathOf(module),
                "clients.Caller");
    }

    private static Outcome drive(Child service, String module) {
        peer.reset();
        int port = service.port();
        Map<String, String> results = new ConcurrentSkipListMap<>();
        for (String line : calls.inTurn(module.equals(NEWEST))) {
            results.put(line, ask(port, line).join());
        }
        for (List<String> atOnce : List.of(calls.crowd(module.equals(NEWEST)), calls.unanswered())) {
            atOnce.stream()
                    .map(line -> ask(port, line).thenAccept(result -> results.put(line, result)))
                    .toList()
                    .forEach(CompletableFuture::join);
        }
        service.awaitThat(() ->
                calls.unanswered().stream().noneMatch(line -> seenFor(line).isEmpty()));
        Map<String, List<String>> requests = new TreeMap<>();
        results.keySet()
                .forEach(line -> requests.put(
                        line, seenFor(line).stream().map(Seen::describe).toList()));
        return new Outcome(results, requests);
    }

    private static CompletableFuture<String> ask(int port, String line) {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port))
                .header("traceparent", "00-" + traceId(numberOf(line)) + "-0000000000000001-01")
                .timeout(Child.PATIENCE)
                .POST(HttpRequest.BodyPublishers.ofString(line))
                .build();
        return DRIVER.sendAsync(request, HttpResponse.BodyHandlers.ofString())
                .handle((reply, failure) -> failure == null ? reply.body() : failure.toString());
    }

    private static int numberOf(String line) {
        return Integer.parseInt(line.split(" ", 2)[0]);
    }

    private static String traceId(int call) {
        return "a%031d".formatted(call);
    }

    private static List<Seen> seenFor(String line) {
        int number = numberOf(line);
        return peer.log.stream().filter(seen -> seen.call() == number).toList();
    }

    private static void compare(String line, List<Entry> entries, boolean fields) {
        List<String> recorded = new ArrayList<>();
        List<Integer> sendCounts = new ArrayList<>();
        String prefix = "/" + numberOf(line) + "/";
        for (int i = 0; i < entries.size(); i++) {
            Entry entry = entries.get(i);
            if (entry.values().size() > 2 && entry.values().get(2).text().startsWith(prefix)) {
                recorded.add(entry.channel() + " "
                        + entry.values().stream().map(Value::text).collect(Collectors.joining(", ")));
                sendCounts.addAll(entry.channel().equals("http-send") ? List.of(i + 1) : List.of());
            }
        }
        List<Seen> wire = seenFor(line);
        List<String> expected = new ArrayList<>();
        for (int i = 0; i < wire.size(); i++) {
            expected.add("http-send " + send(line, wire.get(i), fields));
            if (wire.get(i).status != 0) {
                expected.add("http-reply " + reply(line, wire.get(i), fields));
            }
            if (i < sendCounts.size()) {
                checkClock(line, wire.get(i), fields, sendCounts.get(i));
            }
        }
        if (line.contains("pipeline")) {
            // All are written before the first reply, or not: the replies need only be those of their own requests.
            recorded.sort(null);
            expected.sort(null);
        }
        assertThat(String.join("\n", recorded)).as(line).matches(String.join("\n", expected));
    }

    private static void checkClock(String line, Seen seen, boolean fields, int count) {
        List<String> clocks = seen.headers.getAll("mdpi-clock");
        if (seen.target.path().contains("/no")) {
            assertThat(clocks).as(line).isEmpty();
            return;
        }
        assertThat(clocks).as(line).hasSize(1).allMatch(clock -> clock.startsWith("1;app:"));
        // The head of a body that is watched as it passes leaves too soon to count its entry.
        boolean held = fields && seen.body.size() + (seen.asks("refuse") ? 1 : 0) > 0 && isWatched(line);
        if (!held && clocks.size() == 1) {
            assertThat(WireHead.countIn(clocks.get(0))).as(line).isGreaterThanOrEqualTo(count);
        }
    }

    private static boolean isWatched(String line) {
        return line.matches(".*(stream|apache4-legacy|apache5-async|apache5-h2).*");
    }

    /** A pattern for the values of the request's entry. */
    private static String send(String line, Seen seen, boolean fields) {
        String own = exactly(seen.method, seen.host(), seen.target.path());
        String thread = seen.target.path().endsWith("/then") ? "OkHttp [^,]*" : "caller-" + seen.call();
        return !fields
                ? own
                : String.join(
                        ", ",
                        own,
                        exactly(seen.headers.get("x-tenant"), seen.query("q"), seen.port()),
                        ofBody(line, seen),
                        thread,
                        traceId(seen.call()));
    }

    private static String reply(String line, Seen seen, boolean fields) {
        String own = exactly(seen.method, seen.host(), seen.target.path(), seen.status);
        String paid = seen.asks("cut") || seen.asks("stall") ? "\\?" : exactly(seen.paid);
        // In HTTP/2, OkHttp shows a body only as it is read, and nobody reads that of a redirect or a challenge.
        if (line.contains("okhttp-h2") && (line.contains("unread") || seen.asks("to") || seen.status == 401)) {
            paid = "(\\?|" + paid + ")";
        }
        return !fields
                ? own
                : String.join(
                        ", ",
                        own,
                        exactly(seen.asks("refuse") ? null : "tag-" + seen.call()),
                        paid,
                        exactly(seen.headers.get("x-tenant")),
                        ofBody(line, seen),
                        traceId(seen.call()));
    }

    /** The fields {@code json order.id} and {@code form item}. A form is no JSON, and JSON has no form's fields. */
    private static String ofBody(String line, Seen seen) {
        if (seen.asks("broken") || seen.asks("refuse")) {
            return "\\?, null";
        }
        String body = seen.body.toString(UTF_8);
        Matcher id = Pattern.compile("\"id\":\"([^\"]*)\"").matcher(body);
        return line.contains(" form")
                ? exactly("?", URLDecoder.decode(body.substring(body.indexOf("item=") + 5), UTF_8))
                : exactly(id.find() ? id.group(1) : null, (Object) null);
    }

    private static String exactly(Object first, Object... more) {
        Stream<Object> rest = more == null ? Stream.of((Object) null) : Stream.of(more);
        return Pattern.quote(
                Stream.concat(Stream.of(first), rest).map(String::valueOf).collect(Collectors.joining(", ")));
    }
}
