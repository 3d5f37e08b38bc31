package io.mdpi.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fixture.Puppet;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;

/** Trust, confidentiality and late nodes. A broker is slow to start, so the steps share one. */
class KafkaBusIT extends Hosts {
    private static final String LEAK = "contract %s: never exists p. req(p)@nurse . assigned(p, %s)@hospital";
    private static final String MARKER = "MARKER-7f3a";

    private Child nurse;
    private Child hospital;
    private Child nurseService;
    private Child hospitalService;
    private int patients;

    @Test
    void shouldKeepValuesAtHomeAndRunOnlyWhatIsSigned() throws Exception {
        trust("nurse");
        // No checkpoint frees any mail, so the topics hold all that was ever sent.
        nurse = node("nurse", "--checkpoint-every", "1h");
        nurseService = serviceAt("nurse", Puppet.RULES, Puppet.class);
        hospitalService = serviceAt("hospital", Puppet.RULES, Puppet.class);
        nurse.awaitErr("is running");

        letAMonitorWaitForANodeThatJoinsLate();
        keepAnUnboundFieldOffTheBus();
        refuseWhatIsUnsignedAlteredOrReplayed();
        refuseWhatThePolicyForbids();
        replaceOneContractAndKeepTheOthersState();
        passSecuritySettingsThrough();
        forgetALocation();
    }

    private static void send(Child service, String message) throws IOException {
        service.type(message);
        service.awaitOut(message + ";");
    }

    private String leak() throws IOException {
        String patient = "p" + ++patients;
        send(nurseService, "req " + patient);
        send(hospitalService, "assigned " + patient + " " + MARKER);
        return patient;
    }

    private void awaitVerdict(Child node, String contract, String patient) {
        node.awaitThat(() -> node.json().stream()
                .anyMatch(verdict -> verdict.get("contract").asText().equals(contract)
                        && verdict.get("bindings").path("p").asText().equals(patient)));
    }

    private Path contract(String name, String clinic) throws IOException {
        return write(name + ".contract", LEAK.formatted(name, clinic));
    }

    private void letAMonitorWaitForANodeThatJoinsLate() throws Exception {
        assertThat(operator("deploy", contract("moving", "_")).exits(0).out()).isEqualTo("deployed moving to nurse\n");
        String patient = leak();
        trust("hospital");
        nurse.awaitErr("the trusted keys have changed");
        hospital = node(
                "hospital",
                "--checkpoint-every",
                "1h",
                "--policy",
                write("policy.yaml", "channels:\n  assigned: [patient]\n"));
        awaitVerdict(hospital, "moving", patient);
    }

    private void keepAnUnboundFieldOffTheBus() throws Exception {
        operator("deploy", contract("signalling", "_"), "--strategy", "choreographed")
                .exits(0);
        operator("deploy", contract("central", "_"), "--strategy", "orchestrated", "--hub", "nurse")
                .exits(0);
        send(nurseService, "req visible");
        send(hospitalService, "assigned visible " + MARKER);
        awaitVerdict(hospital, "moving", "visible");
        awaitVerdict(hospital, "signalling", "visible");
        awaitVerdict(nurse, "central", "visible");

        assertThat(everythingOnTheBus("mdpi.mail.")).contains("visible");
        assertThat(everythingOnTheBus("")).doesNotContain(MARKER);
    }

    private String everythingOnTheBus(String prefix) {
        return broker.records(prefix).stream()
                .filter(record -> record.value() != null)
                .map(record -> new String(record.value(), UTF_8))
                .collect(Collectors.joining());
    }

    private void refuseWhatIsUnsignedAlteredOrReplayed() throws Exception {
        assertThat(mdpi("deploy", contract("unsigned", "_"), "--bus", broker.address())
                        .exits(2)
                        .err())
                .contains("hospital refused it: it is not signed; sign it with --key");
        mdpi("keygen", "mallory").exits(0);
        assertThat(mdpi("undeploy", "moving", "--bus", broker.address(), "--key", "mallory.key")
                        .exits(2)
                        .err())
                .contains("nurse refused it: its key is not trusted as a deployer");

        ConsumerRecord<byte[], byte[]> signed = broker.records("mdpi.control").stream()
                .filter(record -> new String(record.value(), UTF_8).contains("signalling"))
                .findFirst()
                .orElseThrow();
        operator("undeploy", "signalling").exits(0);
        broker.append(signed.topic(), signed.key(), signed.value());
        hospital.awaitErr("a deployment was refused: it is a replay");
        broker.append(
                signed.topic(),
                signed.key(),
                new String(signed.value(), StandardCharsets.ISO_8859_1)
                        .replace("signalling", "signallinG")
                        .getBytes(StandardCharsets.ISO_8859_1));
        hospital.awaitErr("a deployment was refused: it was altered");

        ConsumerRecord<byte[], byte[]> mail =
                broker.records("mdpi.mail.hospital").get(0);
        broker.append(mail.topic(), mail.key(), mail.value());
        broker.append(mail.topic(), null, new byte[] {1, 99, 3});
        broker.append(mail.topic(), null, null);
        broker.append(
                mail.topic(), null, broker.records("mdpi.mail.nurse").get(0).value());
        hospital.awaitErr("was refused: the number 99 is out of range")
                .awaitErr("was refused: a record ends early")
                .awaitErr("signed for another use");

        String patient = leak();
        awaitVerdict(hospital, "moving", patient);
        assertThat(keys(hospital.out()))
                .doesNotHaveDuplicates()
                .noneMatch(key -> key.contains(patient) && !key.contains("moving"));
    }

    private void refuseWhatThePolicyForbids() throws Exception {
        Path greedy = write("greedy.contract", """
                contract channel: never send(_)@hospital
                contract field: never exists p, d. assigned(p, d)@hospital . req(p)@nurse
                """);
        assertThat(operator("deploy", greedy).exits(2).err())
                .contains(
                        "hospital refused channel: the policy does not let the channel \"send\" be queried",
                        "hospital refused field: the policy does not let the field \"clinic\" of \"assigned\" leave");
        Path bomb = write(
                "bomb.mdpi", "def f() = { setI(nurse, 0). query req(p). (f() | f()) } nurse[ { f() }(nurse, 0) ]");
        assertThat(operator("deploy", bomb).exits(2).err())
                .contains("nurse refused bomb: they took more steps than --max-steps allows");

        awaitVerdict(hospital, "moving", leak());
        assertThat(everythingOnTheBus("")).doesNotContain(MARKER);
    }

    private void replaceOneContractAndKeepTheOthersState() throws Exception {
        send(nurseService, "req before");
        assertThat(operator(
                                "deploy",
                                write(
                                        "two.contract",
                                        LEAK.formatted("moving", "_")
                                                + "\ncontract central: never exists p. req(p)@nurse . withhold(p)@nurse"))
                        .exits(0)
                        .out())
                .isEqualTo("deployed moving to hospital, nurse\ndeployed central to hospital, nurse\n");
        send(hospitalService, "assigned before " + MARKER);
        send(nurseService, "withhold before");

        awaitVerdict(hospital, "moving", "before");
        awaitVerdict(nurse, "central", "before");
        assertThat(keys(hospital.out())).doesNotHaveDuplicates();
        assertThat(nurse.err()).contains("undeployed central").doesNotContain("undeployed moving");
    }

    private void passSecuritySettingsThrough() throws Exception {
        String secure = "kafka://127.0.0.1:" + broker.securePort;
        assertThat(mdpi("status", "--bus", secure, "--bus-config", write("client.properties", KafkaBroker.SASL))
                        .exits(0)
                        .out())
                .containsPattern("hospital +running +\\d+ +\\d+ +\\d+ +bomb, central, moving")
                .contains("hospital refused field: ");
        assertThat(mdpi(
                                "status",
                                "--bus",
                                secure,
                                "--bus-config",
                                write("wrong.properties", KafkaBroker.SASL.replace("open", "shut")))
                        .exits(4)
                        .err())
                .contains("Authentication failed")
                .doesNotContain("shut", "\tat ");
    }

    private void forgetALocation() throws Exception {
        hospital.terminate().exits(1);
        assertThat(operator("forget", "hospital").exits(0).out()).isEqualTo("forgot hospital\n");
        nurse.awaitErr("hospital was forgotten");
    }
}
