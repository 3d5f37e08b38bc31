package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fixture.Puppet;
import io.mdpi.check.Checker;
import io.mdpi.check.Match;
import io.mdpi.junit.ContractExtension;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.junit.platform.testkit.engine.Events;

/** A user's test class with the extension, in a JVM without flags, against running services. */
class ExtensionIT extends Sandbox {
    private static final Checker CONTRACTS = Checker.parse("""
            contract leak: never exists p. withhold(p)@clinic . send(p)@hospital
            contract unasked: never exists p. not req(p)@clinic . send(p)@hospital
            """);

    private static Path folder;
    private static Child clinic;
    private static Child hospital;

    @TestMethodOrder(MethodOrderer.MethodName.class)
    static class UsersTest {
        @RegisterExtension
        final ContractExtension contracts =
                ContractExtension.of(folder, CONTRACTS).settlingFor(Duration.ofMillis(10));

        private static void send(Child service, String message) throws IOException {
            long before = service.out().chars().filter(c -> c == ';').count();
            service.type(message);
            service.awaitThat(() -> service.out().chars().filter(c -> c == ';').count() > before);
        }

        @Test
        void aWithholds() throws IOException {
            send(clinic, "req p1");
            send(clinic, "withhold p1");
        }

        @Test
        void bSendsWhatAnEarlierTestAskedForAndWithheld() throws IOException {
            send(hospital, "send p1");
        }

        @Test
        void cLeaks() throws IOException {
            send(clinic, "withhold p1");
            send(hospital, "send p1");
        }

        @Test
        void dSendsUnasked() throws IOException {
            send(hospital, "send p2");
        }

        @Test
        void eIsNotBlamedForThose() throws IOException {
            send(clinic, "req p3");
        }
    }

    @Test
    void shouldFailJustTheTestsDuringWhichAContractWasBroken() throws IOException {
        folder = traces.root();
        clinic = service("clinic", Puppet.RULES, Puppet.class);
        hospital = service("hospital", Puppet.RULES, Puppet.class);

        Events tests = EngineTestKit.engine("junit-jupiter")
                .selectors(DiscoverySelectors.selectClass(UsersTest.class))
                .execute()
                .testEvents();

        assertThat(tests.finished().count()).isEqualTo(5);
        assertThat(tests.succeeded().count()).isEqualTo(3);
        assertThat(tests.failed()
                        .map(event -> event.getTestDescriptor().getDisplayName() + " "
                                + event.getRequiredPayload(TestExecutionResult.class)
                                        .getThrowable()
                                        .orElseThrow()
                                        .getMessage()
                                        .lines()
                                        .limit(3)
                                        .toList()))
                .containsExactly(
                        "cLeaks() [contract violations: 1, VIOLATION leak,   With p = \"p1\":]",
                        "dSendsUnasked() [contract violations: 1, VIOLATION unasked,   With p = \"p2\":]");
        assertThat(CONTRACTS.check(folder).violations())
                .extracting(Match::contract, Match::index)
                .hasSize(3);
        Checker wary = Checker.parse("contract leak: never exists p. withhold(p)@clinic . send(p)@hospital");
        assertThat(wary.check(folder).violations()).hasSize(2);
        assertThat(wary.withSkew(Duration.ofHours(1)).check(folder).violations())
                .isEmpty();
        assertThatThrownBy(() -> CONTRACTS.check(work.resolve("elsewhere"))).hasMessageContaining("holds no traces");
    }
}
