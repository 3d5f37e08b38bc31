package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

/** Follows the README to the letter, with the archive, outside the checkout. */
class ReadmeIT extends Sandbox {
    private static final Pattern BLOCK = Pattern.compile("(?s)```(\\w*)\\n(.*?)```");
    /** The build that runs this test has done these, or {@link DemoIT} does. */
    private static final List<String> DONE = List.of("scripts/demo", "mvn verify", "mvn -q package -DskipTests");

    @Test
    void shouldFindAViolationInServicesOfTheUsersOwn() throws Exception {
        Path built = ROOT.resolve("distribution/target");
        String archive = Folders.names(built).stream()
                .filter(name -> name.endsWith(".tar.gz"))
                .findFirst()
                .orElseThrow();
        Files.copy(
                built.resolve(archive),
                Files.createDirectories(work.resolve("distribution/target")).resolve(archive));
        service("clinic", "Consent", "static void withhold(String patient) {}", "withhold(\"p1\")");
        service(
                "hospital",
                "Records",
                "record Patient(String id) {} record Chart(Patient patient) {} static void release(Chart chart) {}",
                "release(new Chart(new Patient(\"p1\")))");
        StringBuilder script = new StringBuilder("set -e\n");
        for (Matcher block = BLOCK.matcher(Files.readString(ROOT.resolve("README.md"))); block.find(); ) {
            switch (block.group(1)) {
                case "yaml" -> write("rules.yaml", block.group(2));
                case "sh" ->
                    block.group(2)
                            .lines()
                            .filter(line -> !DONE.contains(line))
                            .forEach(line -> script.append(inScript(line)).append('\n'));
                default -> write("hospital.contract", block.group(2));
            }
        }

        Child shell = start("bash", write("readme.sh", script.toString())).awaitErr("Ctrl-C stops");
        shell.awaitThat(() -> shell.out().split("VIOLATION withheld_record_sent").length == 3)
                .terminate()
                .exits(1);

        assertThat(shell.out()).contains("hospital #0  send(patient: \"p1\")", "by com.acme.Records#release(");
        assertThat(work.resolve("report.html")).content().contains("withheld_record_sent");
        assertThat(work.resolve("starter.contract")).content().contains("withhold(patient: _)@clinic");
        Path home = work.resolve(archive.replace(".tar.gz", ""));
        assertThat(start(home.resolve("bin/mdpi"), "--version").exits(0).out())
                .isEqualTo(home.getFileName().toString().replace('-', ' ') + "\n");
        assertThat(start(home.resolve("bin/mdpi"), "check", home.resolve("examples/kafka/rules.yaml"))
                        .exits(0)
                        .out())
                .contains("ok");
        assertThat(start("env", "TMPDIR=" + work, home.resolve("bin/demo"), "--kafka")
                        .exits(0)
                        .out())
                .contains("Kafka broker", "VIOLATION withheld_record_sent", "Each replay gave the same verdicts");
    }

    private static String inScript(String line) {
        // A violation is exit code 1, and the live monitor must get the signal itself.
        return line.startsWith("mdpi replay")
                ? line + " || [ $? = 1 ]"
                : line.startsWith("mdpi monitor") ? "exec " + line.replace("8080", "0") : line;
    }

    private void service(String name, String type, String members, String call) throws IOException {
        Path source = write(
                name + "/" + type + ".java",
                "package com.acme; public class %s { %s public static void main(String[] none) { %s; } }"
                        .formatted(type, members, call));
        Libraries.compile("-d", source.getParent(), source);
        assertThat(ToolProvider.findFirst("jar")
                        .orElseThrow()
                        .run(
                                System.out,
                                System.err,
                                "cfe",
                                work.resolve(name + ".jar").toString(),
                                "com.acme." + type,
                                "-C",
                                source.getParent().toString(),
                                "com"))
                .isZero();
    }
}
