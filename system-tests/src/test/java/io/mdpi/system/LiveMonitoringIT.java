package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import fixture.Puppet;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Shape;
import io.mdpi.trace.ValueCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Real services, real nodes and real mailboxes, each in its own JVM. */
class LiveMonitoringIT extends Sandbox {
    private static final String LEAK =
            "contract leak: never exists p, d. req(p)@nurse . assigned(p, d)@hospital . withhold(p)@d . send(p)@hospital";

    private final Map<String, Child> services = new HashMap<>();

    /** Has a service send, starting it on first use, and waits until it has. */
    private void send(String location, String message) throws IOException {
        if (!services.containsKey(location)) {
            services.put(location, service(location, Puppet.RULES, Puppet.class));
        }
        Child service = services.get(location);
        int before = service.out().length();
        service.type(message);
        service.awaitThat(() -> service.out().substring(before).contains(message + ";"));
    }

    private Child node(String location) throws IOException {
        return mdpi("node", traces.root(), "--location", location, "--format", "jsonl")
                .awaitErr("is running");
    }

    private static List<String> keys(Child child) {
        return child.json().stream()
                .map(verdict -> verdict.get("verdict").asText() + " "
                        + verdict.get("location").asText() + "#" + verdict.get("index") + " "
                        + verdict.get("bindings").path("p").asText())
                .toList();
    }

    private void leak(String patient) throws IOException {
        send("nurse", "req " + patient);
        send("hospital", "assigned " + patient + " clinic-1");
        send("clinic-1", "withhold " + patient);
        send("hospital", "send " + patient);
    }

    @Test
    void shouldMigrateWithoutReadingRemotelyOrTouchingAClinicThatNoRequestConcerns() throws Exception {
        Child nurse = node("nurse");
        Child hospital = node("hospital");
        Child otherClinic = node("clinic-2");
        Path contract = write("leak.contract", LEAK);
        assertThat(mdpi("deploy", contract).exits(0).out()).isEqualTo("deployed leak to clinic-2, hospital, nurse\n");
        send("clinic-2", "withhold p1");
        leak("p1");
        Child lateClinic = node("clinic-1");
        hospital.awaitOut("leak");

        if (Files.exists(Path.of("/proc/self/maps"))) {
            assertThat(Files.readString(Path.of("/proc/" + hospital.pid() + "/maps")))
                    .contains("traces/hospital/")
                    .doesNotContain("traces/nurse/", "traces/clinic-1/");
        }
        assertThat(mdpi("status", traces.root()).exits(0).out())
                .containsPattern("hospital +recording +2 +0 +0 +0 +0 ")
                .contains("deployed: leak");
        assertThat(hospital.terminate().exits(1).err()).contains("remote entries read: 0", "migrations: 1\n");
        assertThat(nurse.terminate().exits(0).err()).contains("remote entries read: 0", "migrations: 1\n");
        assertThat(lateClinic.terminate().exits(0).err())
                .contains("remote entries read: 0", "monitors installed: clinic-1 1\n");
        assertThat(otherClinic.terminate().exits(0).err())
                .contains("entries read: 1\n", "monitors installed: clinic-2 0\n");
        assertThat(keys(hospital)).containsExactly("violation hospital#1 p1");
        assertThat(mdpi("replay", traces.root(), "--contracts", contract, "--format", "jsonl")
                        .exits(1)
                        .out())
                .isEqualTo(hospital.out());
    }

    @Test
    void shouldRunEachStrategyOnNodesAndRecoverFromAKilledOne() throws Exception {
        Child hub = node("hub");
        Child hospital = node("hospital");
        node("nurse");
        Child clinic = node("clinic-1");
        mdpi(
                        "deploy",
                        write("o.contract", LEAK.replace("leak", "central")),
                        "--strategy",
                        "orchestrated",
                        "--hub",
                        "hub")
                .exits(0);
        mdpi("deploy", write("c.contract", LEAK), "--strategy", "choreographed", "--dir", traces.root())
                .exits(0);
        leak("p1");
        hub.awaitOut("p1");
        hospital.awaitOut("p1");

        clinic.close();
        leak("p2");
        node("clinic-1");
        hub.awaitOut("p2");
        hospital.awaitOut("p2");

        mdpi("undeploy", "central").exits(0);
        leak("p3");
        hospital.awaitOut("p3");
        assertThat(hub.terminate().exits(1).err())
                .contains("undeployed central", "entries read: 0\nremote")
                .doesNotContain("remote entries read: 0");
        assertThat(keys(hub)).containsExactly("violation hospital#1 p1", "violation hospital#3 p2");
        assertThat(keys(hospital))
                .containsExactly("violation hospital#1 p1", "violation hospital#3 p2", "violation hospital#5 p3");
        assertThat(mdpi("node", traces.root(), "--location", "nurse").exits(2).err())
                .contains("already running");
    }

    @Test
    void shouldDeployAHandWrittenMonitor() throws Exception {
        node("nurse");
        Child hospital = node("hospital");
        mdpi(
                        "deploy",
                        write(
                                "own.mdpi",
                                "new d. ( nurse[ { *query req(p). d!(p) }(nurse, 0) ] | hospital[ { *d?(p). query send(=p). fail(p: p) }(hospital, 0) ] )"))
                .exits(0);
        send("nurse", "req p1");
        send("hospital", "send p0");
        send("hospital", "send p1");

        assertThat(keys(hospital.awaitOut("p1").terminate().exits(1))).containsExactly("violation hospital#1 p1");
    }

    @Test
    void shouldNeverReportUnderSyncAnEntryThatWasSentBeforeTheSync() throws Exception {
        // A recorder that cannot store keeps its sends in the ring, where a careless sync would not count them.
        send("nurse", "req p1");
        Recorder stuck =
                Recorder.start(traces, "hospital", new Recorder.Limits(1 << 16, Long.MAX_VALUE), warning -> {});
        BytesOut values = new BytesOut();
        ValueCodec.writeText(values, "p1");
        int shape = stuck.register(new Shape("send", List.of("patient"), ""));
        stuck.send(shape, values);
        stuck.send(shape, values);
        Path contract = write(
                "c",
                "contract leak: never exists p. req(p)@nurse . send(p)@hospital\ncontract synced: never req(_)@nurse . withhold(_)@clinic-1");
        send("clinic-1", "req none");
        List<Child> monitors = new ArrayList<>();
        for (String strategy : List.of("migrating", "orchestrated")) {
            monitors.add(mdpi(
                    "monitor",
                    traces.root(),
                    "--contracts",
                    contract,
                    "--align",
                    "sync",
                    "--format",
                    "jsonl",
                    "--strategy",
                    strategy));
        }
        while (!monitors.stream().allMatch(monitor -> monitor.out().contains("synced"))) {
            assertThat(monitors).allMatch(monitor -> monitor.handle().isAlive());
            send("clinic-1", "withhold probe");
        }
        stuck.close(Duration.ZERO);
        await().until(() -> !traces.isBeingWritten("hospital"));
        send("hospital", "send p1");

        for (Child monitor : monitors) {
            monitor.awaitOut("leak").terminate().exits(1);
            assertThat(keys(monitor))
                    .filteredOn(key -> key.contains("hospital"))
                    .containsExactly("violation hospital#2 p1");
        }
        assertThat(keys(mdpi("replay", traces.root(), "--contracts", contract, "--format", "jsonl")
                        .exits(1)))
                .contains("violation hospital#0 p1", "violation hospital#1 p1");
    }

    @Test
    void shouldFireADeadlineOnAnIdleServiceButNotWhileItIsFrozenOrDead() throws Exception {
        Path contract = write(
                "c",
                "contract late: never exists p. req(p)@nurse . not send(p)@hospital for 300ms\ncontract tick: never exists p. req(p)@nurse . not req(p)@nurse for 1500ms");
        Child monitor = mdpi("monitor", traces.root(), "--contracts", contract, "--format", "jsonl")
                .awaitErr("no traces yet");
        Predicate<String> isLate =
                patient -> monitor.out().lines().anyMatch(line -> line.contains("\"late\"") && line.contains(patient));
        Predicate<String> hasTicked =
                patient -> monitor.out().lines().anyMatch(line -> line.contains("\"tick\"") && line.contains(patient));
        send("hospital", "send warm");
        send("nurse", "req idle");
        monitor.awaitThat(() -> isLate.test("idle"));

        services.get("hospital").signal("STOP");
        send("nurse", "req frozen");
        monitor.awaitThat(() -> hasTicked.test("frozen"));
        assertThat(isLate.test("frozen")).isFalse();
        services.get("hospital").signal("CONT");
        monitor.awaitThat(() -> isLate.test("frozen"));

        services.get("hospital").close();
        send("nurse", "req dead");
        monitor.awaitThat(() -> hasTicked.test("dead")).terminate().exits(1);
        assertThat(keys(monitor)).contains("inconclusive nurse#2 dead");
        assertThat(mdpi("replay", traces.root(), "--contracts", contract, "--format", "jsonl")
                        .exits(1)
                        .out()
                        .lines())
                .containsExactlyInAnyOrderElementsOf(monitor.out().lines().toList());
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void shouldFollowATraceAndCheckRulesQuietlyOnEveryJdk(Path home) throws Exception {
        jdk = home;
        Child dump = mdpi("dump", traces.root(), "--follow");
        send("nurse", "req p1");

        assertThat(dump.awaitOut("nurse #0  req(patient: \"p1\")")
                        .terminate()
                        .exits(0)
                        .err())
                .isEmpty();
        assertThat(mdpi("check", "nurse.yaml").exits(0).out()).isEqualTo("nurse.yaml: ok, 4 channels\n");
        assertThat(mdpi("check", write("bad.yaml", "channels:\n- name: a\n"))
                        .exits(2)
                        .err())
                .endsWith("bad.yaml:2: this channel has no method\n");
    }
}
