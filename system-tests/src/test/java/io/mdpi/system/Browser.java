package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Headless Chromium, driven through the WebDriver protocol of its driver. */
final class Browser implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private String address;

    /** Skips the test where there is no browser. */
    Browser(Sandbox sandbox) throws Exception {
        Optional<Path> browser = onPath("chromium", "chromium-browser", "google-chrome");
        Optional<Path> driver = onPath("chromedriver");
        if (browser.isEmpty() || driver.isEmpty()) {
            System.err.println("Skipping the report's browser test: it needs chromium and chromedriver on the PATH");
        }
        assumeTrue(browser.isPresent() && driver.isPresent(), "no chromium and chromedriver on the PATH");
        int port = Libraries.freePorts(1).get(0);
        sandbox.start(driver.get(), "--port=" + port).awaitOut("successfully");
        List<String> flags = new ArrayList<>(List.of(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=1400,1100",
                "--user-data-dir=" + sandbox.work.resolve("browser")));
        if (System.getProperty("user.name").equals("root")) {
            flags.add("--no-sandbox");
        }
        address = "http://127.0.0.1:" + port + "/session";
        Map<String, Object> wanted = Map.of(
                "goog:chromeOptions",
                Map.of("binary", browser.get().toString(), "args", flags),
                "goog:loggingPrefs",
                Map.of("browser", "ALL"));
        address += "/"
                + call("POST", "", Map.of("capabilities", Map.of("alwaysMatch", wanted)))
                        .get("sessionId")
                        .asText();
    }

    private static Optional<Path> onPath(String... names) {
        return Stream.of(names)
                .flatMap(name -> Stream.of(System.getenv("PATH").split(File.pathSeparator))
                        .map(folder -> Path.of(folder, name)))
                .filter(Files::isExecutable)
                .findFirst();
    }

    private JsonNode call(String method, String path, Object body) throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create(address + path))
                .timeout(Child.PATIENCE)
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofString(JSON.writeValueAsString(body)))
                .build();
        HttpResponse<String> response = http.send(request, HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return JSON.readTree(response.body()).get("value");
    }

    void open(String url) throws Exception {
        call("POST", "/url", Map.of("url", url));
    }

    private String element(String selector) throws Exception {
        return "/element/"
                + call("POST", "/element", Map.of("using", "css selector", "value", selector))
                        .elements()
                        .next()
                        .asText();
    }

    void click(String selector) throws Exception {
        call("POST", element(selector) + "/click", Map.of());
    }

    /** Types over what the field holds. */
    void type(String selector, String text) throws Exception {
        call("POST", element(selector) + "/value", Map.of("text", "\uE009a\uE000\uE003" + text));
    }

    List<String> texts(String selector) throws Exception {
        List<String> texts = new ArrayList<>();
        call(
                        "POST",
                        "/execute/sync",
                        Map.of(
                                "script",
                                "return [...document.querySelectorAll(arguments[0])].map(one => one.textContent)",
                                "args",
                                List.of(selector)))
                .forEach(text -> texts.add(text.asText()));
        return texts;
    }

    /** Errors of scripts, and whatever the page's policy blocked. */
    JsonNode console() throws Exception {
        return call("POST", "/se/log", Map.of("type", "browser"));
    }

    void screenshot(String name) throws Exception {
        Path folder = Files.createDirectories(Sandbox.ROOT.resolve("system-tests/target/screenshots"));
        Files.write(
                folder.resolve(name + ".png"),
                Base64.getDecoder().decode(call("GET", "/screenshot", null).asText()));
    }

    @Override
    public void close() throws Exception {
        call("DELETE", "", null);
    }
}
