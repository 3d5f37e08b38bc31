package io.mdpi.system;

import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;

/** The gRPC adapter's entries against what the two ends saw, and their results against those without an agent. */
class GrpcIT extends MessagingSandbox {
    private static final String EITHER = "OK|CANCELLED";

    @Test
    void shouldRecordHowEachCallEndedAndChangeNoResult() throws Exception {
        List<String> expected = logged(
                launch(Agent.NONE, "none", classPath(), "GrpcService", SEED).exits(0), "outcome");
        SoftAssertions softly = new SoftAssertions();
        softly.assertThat(expected)
                .as("the padding passes the limit")
                .anyMatch(line -> line.matches("netty/echo-signed\\d+: OK"))
                .anyMatch(line -> line.matches("netty/echo-signed\\d+: INTERNAL"));
        for (Agent how : List.of(Agent.STARTED, Agent.ATTACHED)) {
            String location = how.name();
            Child service =
                    launch(how, location, classPath(), "GrpcService", SEED).exits(0);
            List<String> seen = new ArrayList<>(logged(service, "saw"));
            if (how == Agent.ATTACHED) {
                seen.removeAll(List.of("grpc-send(netty/hang-early)", "grpc-request(netty/hang-early)"));
            }
            List<String> entries = sends(location).stream()
                    .map(entry -> {
                        String either = entry.replaceAll("(OK|CANCELLED)\\)", EITHER + ")");
                        return seen.contains(either) ? either : entry;
                    })
                    .toList();

            softly.assertThat(logged(service, "outcome")).as(location).isEqualTo(expected);
            softly.assertThat(entries).as(location).containsExactlyInAnyOrderElementsOf(seen);
            softly.assertThat(entries)
                    .as(location)
                    .containsSubsequence(
                            "grpc-send(netty/throw)",
                            "grpc-request(netty/throw)",
                            "grpc-response(netty/throw, UNKNOWN)",
                            "grpc-reply(netty/throw, UNKNOWN)",
                            "grpc-response(netty/echo-huge, RESOURCE_EXHAUSTED)",
                            "grpc-reply(netty/echo-huge, RESOURCE_EXHAUSTED)",
                            "grpc-response(inprocess/none, CANCELLED)",
                            "grpc-reply(inprocess/none, CANCELLED)");
            softly.assertThat(logged(service, "clock")).contains("netty/echo: true", "inprocess/echo: true");
            softly.assertThat(losses(location)).as(location).isEmpty();
        }
        softly.assertAll();
    }
}
