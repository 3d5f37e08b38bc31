package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import fixture.Wrapped;
import io.mdpi.trace.TraceRecord;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Calls that pass through proxies, pools and wrappers, against what the innermost method says that it did. */
class LayersIT extends Sandbox {

    @ParameterizedTest
    @CsvSource({
        "async-interface, Till",
        "async-interface, AsyncTill",
        "async-class, Till",
        "retry, Till",
        "audit, Till",
        "time-limit, PlainTill",
        "own-proxy, Till"
    })
    void shouldRecordEachRunOfAProxiedMethodOnce(String kind, String type) throws Exception {
        String rules = """
                channels:
                  - {name: charge, method: "libraries.Billing.%s#charge", fields: {id: arg0}}
                  - {name: charged, method: "libraries.Billing.%<s#charge", when: return, fields: {id: arg0}}
                  - {name: failed, method: "libraries.Billing.%<s#charge", when: throw, fields: {id: arg0}}
                """.formatted(type);
        Child child = java(
                        QUICK_START,
                        agent("app", rules),
                        "-cp",
                        Libraries.classPathOf("libraries"),
                        "libraries.Billing",
                        kind)
                .exits(0);

        List<String> ran = child.out().lines().toList();
        // The last call is on a plain till.
        assertThat(sends("app"))
                .containsExactlyInAnyOrderElementsOf(type.equals("AsyncTill") ? ran.subList(0, ran.size() - 2) : ran);
        assertThat(ran).hasSizeGreaterThanOrEqualTo(10);
        assertThat(recorded(TraceRecord.Gap.class, "app")).isEmpty();
    }

    @Test
    void shouldRecordWhatGoesThroughAPoolOnce() throws Exception {
        java(QUICK_START, agent("app", """
                channels:
                  - {name: prepare, method: "java.sql.Connection#prepareStatement", fields: {sql: arg0}}
                  - {name: execute, method: "java.sql.PreparedStatement#execute()", when: return}
                  - {name: commit, method: "java.sql.Connection#commit"}
                """), "-cp", Libraries.classPathOf("libraries"), "libraries.Pools")
                .exits(0);

        assertThat(String.join(" ", sends("app")))
                .isEqualTo("prepare(select 1) execute() commit() prepare(select 2) execute() commit() "
                        .repeat(2)
                        .strip());
        assertThat(recorded(TraceRecord.Gap.class, "app")).isEmpty();
    }

    @Test
    void shouldTellAWrapperFromASecondSender() throws Exception {
        service("app", """
                channels:
                  - {name: send, method: "fixture.Wrapped.Sender#send", fields: {message: arg0}}
                  - {name: sent, method: "fixture.Wrapped.Sender#send", when: return, fields: {message: arg0}}
                  - {name: by, method: "fixture.Wrapped.Sender#send", fields: {who: this.class.simpleName, message: arg0}}
                """, Wrapped.class).exits(0);

        for (String channel : List.of("send", "sent")) {
            assertThat(sends("app"))
                    .filteredOn(send -> send.startsWith(channel + "("))
                    .map(send -> send.substring(channel.length()))
                    .containsExactlyInAnyOrder(
                            "(logged)",
                            "(doubled)",
                            "(doubled)",
                            "(answered)",
                            "(re: answered)",
                            "(chained)",
                            "(chained)");
        }
        assertThat(sends("app")).contains("by(Logging, logged)", "by(Plain, logged)");
        assertThat(recorded(TraceRecord.Gap.class, "app")).isEmpty();
    }
}
