package io.mdpi.agent.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mdpi.trace.Retention;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
    @ParameterizedTest
    @CsvSource({
        "target/orders-1.4.0-SNAPSHOT.jar --port 80, orders",
        "/opt/my apps/Billing.jar, billing",
        "com.acme.OrderService plugin.jar, order-service",
        "shop/com.acme.Shop, shop",
        "'', service"
    })
    void shouldNameAServiceAfterItsJarOrMainClass(String command, String name) {
        assertThat(Options.serviceName(command)).isEqualTo(name);
    }

    @Test
    void shouldLetAPathHoldACommaAndRefuseAnEmptyValue() {
        assertThat(Options.parse("dir=/a,b,location=x,"))
                .extracting(Options::location, Options::dir)
                .containsExactly("x", Path.of("/a,b"));
        assertThat(Options.parse("quota=10m,age=2h").limits().retention())
                .isEqualTo(new Retention(10 << 20, 7_200_000_000_000L));
        assertThatThrownBy(() -> Options.parse("quota=lots")).hasMessageContaining("quota: expected a size");
        assertThatThrownBy(() -> Options.parse("dir=")).hasMessage("the agent option dir has no value");
    }
}
