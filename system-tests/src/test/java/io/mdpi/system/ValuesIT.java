package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import fixture.Values;
import java.util.List;
import org.junit.jupiter.api.Test;

class ValuesIT extends Sandbox {

    private List<String> valuesOf(String channel) {
        return sends("app").stream()
                .filter(send -> send.startsWith(channel + "("))
                .map(send -> send.substring(channel.length() + 1, send.length() - 1))
                .toList();
    }

    @Test
    void shouldReadBytesAsTheRuleSaysAndTakeNoAddressForAValue() throws Exception {
        Child child = java(agent("app", """
                channels:
                  - {name: unsaid, method: "fixture.Values#send", fields: {key: arg0}}
                  - {name: text, method: "fixture.Values#send", fields: {key: arg0}, bytes: {key: text}}
                  - {name: hashed, method: "fixture.Values#send", fields: {key: arg0}, bytes: {key: text}, hash: key}
                  - {name: number, method: "fixture.Values#number", fields: {n: arg0}, bytes: {n: integer}}
                  - {name: object, method: "fixture.Values#object", fields: {it: arg0}}
                  - {name: look, method: "fixture.Values#look", fields: {id: arg0.id}}
                  - {name: identity, method: "fixture.Values#object", fields: {it: arg0.identity}}
                """), "-cp", Libraries.classPath(), Values.class.getName())
                .exits(0);

        assertThat(child.out())
                .as("the buffer's position, and the cache's order")
                .isEqualTo("1\n[id, other]\n");
        assertThat(valuesOf("look")).containsExactly("1", "1");
        assertThat(valuesOf("unsaid")).containsExactly("6b31", "6b32", "6b31", "ff");
        assertThat(valuesOf("text")).containsExactly("k1", "k2", "k1", "?");
        List<String> hashed = valuesOf("hashed");
        assertThat(hashed.get(0)).startsWith("#").isEqualTo(hashed.get(2)).isNotEqualTo(hashed.get(1));
        assertThat(valuesOf("number")).containsExactly("7", "7", "-7", "?");
        assertThat(valuesOf("object"))
                .containsExactly(
                        "?", "?", "?", "?", "?", "?", "Holder[content=Ann@example.org]", "1970-01-01T00:00:01.001Z");
        List<String> identities = valuesOf("identity");
        assertThat(identities.get(0)).isEqualTo(identities.get(1));
        assertThat(identities.subList(1, 8)).doesNotHaveDuplicates();
        assertThat(child.err())
                .containsOnlyOnce("holds bytes")
                .contains(
                        "app.yaml:2: the field key",
                        "its 3 bytes are no integer",
                        "fixture.Values$Opaque has no toString of its own");
    }
}
