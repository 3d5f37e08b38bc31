package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mdpi.storage.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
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
        Child clinic = service(
                "Consent",
                "static void approve(String patient) {} static void withhold(String patient) {}",
                "if (line.startsWith(\"p\")) approve(line); else withhold(line)");
        Child hospital = service(
                "Records",
                "record Patient(String id) {} record Chart(Patient patient) {} static void release(Chart chart) {}",
                "release(new Chart(new Patient(line)))");
        Deque<String> steps = readSteps();
        String setUp = steps.remove();
        String unpacked =
                setUp.lines().filter(line -> line.startsWith("export")).collect(Collectors.joining("\n"))
                        + "\nCLINIC_PID=%d HOSPITAL_PID=%d\n".formatted(clinic.pid(), hospital.pid());
        run(setUp).exits(0);

        Child looking = run(unpacked + steps.remove());
        await().atMost(Child.PATIENCE)
                .until(() ->
                        hospital.ask("p0").equals("done") && !looking.handle().isAlive());
        assertThat(looking.exits(0).out()).contains("com.acme.Records#release", "arg0.patient.id");

        run(unpacked + steps.remove()).exits(0);
        for (int patient = 1; patient <= 100; patient++) {
            clinic.ask("p" + patient);
            hospital.ask("p" + patient);
        }
        run(unpacked + steps.remove()).exits(0);
        assertThat(work.resolve("learnt.contract"))
                .content()
                .contains("contract send_without_approve", "contract send_twice");

        // The live monitor must get the signal itself.
        Child monitor =
                run(unpacked + "exec " + steps.remove().replace("8080", "0")).awaitErr("Ctrl-C stops");
        hospital.ask("p7");
        assertThat(monitor.awaitOut("send_twice").terminate().exits(1).out().lines())
                .filteredOn(line -> line.startsWith("VIOLATION"))
                .singleElement()
                .asString()
                .contains("send_twice");

        clinic.ask("unwilling");
        hospital.ask("unwilling");
        assertThat(run(unpacked + steps.remove()).exits(1).out())
                .contains("VIOLATION withheld_record_sent", "by com.acme.Records#release(");
        assertThat(work.resolve("report.html")).content().contains("withheld_record_sent");
        assertThat(steps).isEmpty();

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

    /** Writes the files that the README shows, and returns its blocks of commands. */
    private Deque<String> readSteps() throws IOException {
        Deque<String> steps = new ArrayDeque<>();
        for (Matcher block = BLOCK.matcher(Files.readString(ROOT.resolve("README.md"))); block.find(); ) {
            switch (block.group(1)) {
                case "yaml" -> write("rules.yaml", block.group(2));
                case "sh" ->
                    steps.add(block.group(2)
                            .lines()
                            .filter(line -> !DONE.contains(line))
                            .collect(Collectors.joining("\n")));
                default -> write("hospital.contract", block.group(2));
            }
        }
        steps.removeIf(String::isEmpty);
        return steps;
    }

    private Child run(String commands) throws IOException {
        return start("bash", "-ec", commands);
    }

    /** It makes the call for each line of its input. */
    private Child service(String type, String members, String call) throws IOException {
        Path source = write(type + "/" + type + ".java", """
                package com.acme;
                public class %s {
                    %s
                    public static void main(String[] none) {
                        System.out.println("ready");
                        new java.io.BufferedReader(new java.io.InputStreamReader(System.in)).lines().forEach(line -> {
                            %s;
                            System.out.println(line + " -> done;");
                        });
                    }
                }""".formatted(type, members, call));
        Libraries.compile("-d", source.getParent(), source);
        return java(QUICK_START, "-cp", source.getParent(), "com.acme." + type).awaitOut("ready");
    }
}
