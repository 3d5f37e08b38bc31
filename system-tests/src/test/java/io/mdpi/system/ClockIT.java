package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import fixture.Store;
import fixture.WrongClock;
import io.mdpi.trace.TraceRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Clocks that are set, against the order and the pace at which the test itself made the calls. */
class ClockIT extends Sandbox {
    private static final String RULES = """
            channels:
              - {name: charge, method: "fixture.Store.Billing#charge", fields: {id: arg0}}
              - {name: ship, method: "fixture.Store#ship", fields: {id: arg0}}
            """;

    private Child store(String location, int wrongSeconds) throws IOException {
        Path jar = work.resolve("clock.jar");
        if (!Files.exists(jar)) {
            Libraries.jar(
                    jar,
                    WrongClock.class,
                    Map.of("Premain-Class", WrongClock.class.getName(), "Can-Retransform-Classes", "true"));
        }
        return java(
                QUICK_START,
                "-Dwrong.seconds=" + wrongSeconds,
                "-javaagent:" + jar,
                agent(location, RULES),
                "-cp",
                Libraries.classPath(),
                Store.class.getName());
    }

    private void awaitHeartbeats(Child child, String location) {
        int before = recorded(TraceRecord.Heartbeat.class, location).size();
        child.awaitThat(() -> recorded(TraceRecord.Heartbeat.class, location).size() > before + 2);
    }

    @ParameterizedTest(name = "by {0} s, between runs: {1}")
    @CsvSource({"3600, false", "-3600, false", "3600, true", "-3600, true"})
    void shouldGiveNoFalseWindowOrDeadlineAcrossAStep(int seconds, boolean betweenRuns) throws Exception {
        Child child = store("shop", 0);
        child.ask("charge:1");
        if (betweenRuns) {
            child.exits(0);
            child = store("shop", seconds);
        } else {
            child.ask("clock:" + seconds);
        }
        child.awaitErr("the clock was set " + (seconds < 0 ? "back" : "forward") + " by 1h")
                .ask("ship:1");
        awaitHeartbeats(child, "shop");
        child.ask("charge:2");
        awaitHeartbeats(child, "shop");
        child.exits(0);

        assertThat(recorded(TraceRecord.Gap.class, "shop")).singleElement().matches(TraceRecord.Gap::isClockStep);
        assertThat(
                        verdictsOf(
                                "(charge(1)@shop . not ship(1)@shop for 10m) + (not charge(1)@shop for 10m . ship(1)@shop) + (ship(1)@shop . charge(2)@shop within 100ms)"))
                .doesNotContain("violation");
        assertThat(verdictsOf("charge(2)@shop . not ship(2)@shop for 100ms"))
                .as("later deadlines are certain again")
                .containsExactly("violation");
        assertThat(verdictsOf("charge(1)@shop . ship(1)@shop within 10m"))
                .singleElement()
                .asString()
                .startsWith(seconds < 0 ? "violation" : "gap: a clock was set");
    }

    @ParameterizedTest
    @ValueSource(ints = {3600, -3600})
    void shouldInventNoOrderBetweenAClockThatWasSetAndOneThatWasNot(int seconds) throws Exception {
        Child one = store("one", 0);
        Child other = store("other", 0);
        one.ask("clock:" + seconds);
        one.awaitErr("the clock was set");
        other.ask("charge:1");
        one.ask("ship:1");
        one.ask("charge:2");
        other.ask("ship:2");
        one.exits(0);
        other.exits(0);

        String backwards = "exists id. (ship(id)@_ . charge(id)@_) + (not charge(id)@_ . ship(id)@_)";
        assertThat(verdictsOf(backwards)).doesNotContain("violation");
        assertThat(verdictsOf(backwards, "--skew", "1ms", "--strategy", "orchestrated"))
                .doesNotContain("violation");
    }
}
