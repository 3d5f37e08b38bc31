package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The JMS adapter's entries against a service's own log, and the service's results against those without an agent. */
class JmsIT extends MessagingSandbox {
    @ParameterizedTest
    @ValueSource(strings = {"classic", "artemis"})
    void shouldRecordEachSendAndDeliveryOnceAndChangeNoResult(String provider) throws Exception {
        List<String> expected = logged(
                launch(Agent.NONE, "none", classPath(), "JmsService", SEED, provider)
                        .exits(0),
                "outcome");
        SoftAssertions softly = new SoftAssertions();
        for (Agent how : List.of(Agent.STARTED, Agent.ATTACHED)) {
            String location = how.name();
            Child service = launch(how, location, classPath(), "JmsService", SEED, provider)
                    .exits(0);

            softly.assertThat(logged(service, "outcome")).as(location).isEqualTo(expected);
            softly.assertThat(sends(location)).as(location).containsExactlyInAnyOrderElementsOf(logged(service, "saw"));
            softly.assertThat(logged(service, "clock"))
                    .as(location)
                    .isNotEmpty()
                    .allMatch(line -> line.endsWith("true"));
            // After an attach, a method reference may have been given to a provider that we do not know.
            softly.assertThat(losses(location))
                    .as(location)
                    .allMatch(cause -> how == Agent.ATTACHED && cause.contains("method reference"));
        }
        softly.assertAll();
    }

    @Test
    void shouldAddNothingToTheMessagesOfAnUnknownProviderAndFollowItsListenersInsideSends() throws Exception {
        Child service =
                launch(Agent.STARTED, "app", classPath(), "StrictService").exits(0);

        assertThat(sends("app")).hasSize(10).isEqualTo(logged(service, "saw"));
        assertThat(service.err()).contains("carry no clocks");
        assertThat(losses("app")).singleElement().asString().contains("jms-receive", "receiveBody");
    }

    @Test
    void shouldOwnUpToTheListenersOfAnUnknownProviderThatAnAttachCannotReach() throws Exception {
        Child service =
                launch(Agent.ATTACHED, "app", classPath(), "StrictService").exits(0);

        assertThat(sends("app")).isSubsetOf(logged(service, "saw")).contains("jms-receive(second, answer)");
        assertThat(losses("app")).anyMatch(cause -> cause.contains("method reference"));
    }
}
