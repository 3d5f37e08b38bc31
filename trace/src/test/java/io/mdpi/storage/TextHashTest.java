package io.mdpi.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TextHashTest {
    @Test
    void shouldSpreadSerialKeysOverBothEndsOfTheHashWithoutACollision() {
        for (String form : List.of("%d", "key-%d", "%d-a-long-tail-of-the-same-text", "customer/%09d")) {
            long[] hashes = IntStream.range(0, 1 << 16)
                    .mapToLong(key -> TextHash.of(form.formatted(key), 0))
                    .toArray();

            assertThat(LongStream.of(hashes).distinct().count()).isEqualTo(hashes.length);
            // By chance 63 in 100 of as many places are taken.
            assertThat(LongStream.of(hashes)
                            .map(hash -> hash & 0xFFFF)
                            .distinct()
                            .count())
                    .as(form)
                    .isGreaterThan(36_000);
            assertThat(LongStream.of(hashes).filter(hash -> hash < 0).count())
                    .as(form)
                    .isBetween(31_000L, 34_500L);
        }
    }

    @Test
    void shouldDependOnTheLengthTheSeedAndTheOrder() {
        assertThat(List.of(
                        TextHash.of("", 0),
                        TextHash.of("a", 0),
                        TextHash.of("a\0", 0),
                        TextHash.of("a", 1),
                        TextHash.combine(TextHash.of("a", 0), TextHash.of("b", 0)),
                        TextHash.combine(TextHash.of("b", 0), TextHash.of("a", 0))))
                .doesNotHaveDuplicates()
                .doesNotContain(0L);
    }
}
