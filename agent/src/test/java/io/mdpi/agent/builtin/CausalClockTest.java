package io.mdpi.agent.builtin;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.Folders;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CausalClockTest {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    @TempDir
    Path root;

    private Recorder start(String location) {
        return Recorder.start(new Traces(root), location, Recorder.Limits.DEFAULT, warning -> {});
    }

    @Test
    void shouldBoundTheHeaderAndKeepTheSenderInIt() {
        String opening = ClockHeader.opening("büro/0", "ab");
        String header = opening
                + 0
                + ClockHeader.rest(
                        opening,
                        IntStream.range(1, 500)
                                .mapToObj(i -> new ClockHeader.Count("büro/" + i, "ab", i))
                                .toList());

        assertThat(header).hasSizeBetween(900, ClockHeader.MAX_CHARS).matches("[!-~]+");
        assertThat(ClockHeader.read(header)).startsWith(new ClockHeader.Count("büro/0", "ab", 0));
    }

    @Test
    void shouldWriteACountOfAnyLengthAndReadItBack() {
        String opening = ClockHeader.opening("shop", "ab");
        ClockHeader.Count other = new ClockHeader.Count("risk", "c", 7);
        String rest = ClockHeader.rest(opening, List.of(other));
        for (long count : List.of(0L, 9L, 10L, 99L, 100L, 1L << 32, 999_999_999_999_999_999L)) {
            String header =
                    new String(ClockHeader.join(opening.getBytes(US_ASCII), count, rest.getBytes(US_ASCII)), US_ASCII);

            assertThat(header).isEqualTo("1;shop:ab:" + count + ";risk:c:7");
            assertThat(ClockHeader.read(header)).containsExactly(new ClockHeader.Count("shop", "ab", count), other);
        }
        assertThat(ClockHeader.read("1;shop:ab:" + "9".repeat(19))).isNull();
        assertThat(ClockHeader.read("1;shop:ab:")).isNull();
    }

    @Test
    void shouldReadOrIgnoreMangledHeadersAndNeverThrow() {
        Random random = new Random(7);
        int ignored = 0;
        for (int round = 0; round < 20_000; round++) {
            char[] header = "1;shop%2F1:1f:20;risk:ab:7".toCharArray();
            header[random.nextInt(header.length)] = ";:%./-9é\n".charAt(random.nextInt(9));
            List<ClockHeader.Count> counts = ClockHeader.read(new String(header));
            ignored += counts == null ? 1 : 0;
            assertThat(counts == null
                            || counts.stream()
                                    .allMatch(count -> count.entries() >= 0
                                            && !count.location().contains("\n")))
                    .isTrue();
        }
        assertThat(ignored).isBetween(5000, 19_000);
    }

    @Test
    void shouldCountEarlierRunsAtOnceAndIgnoreAClockOfADeletedTrace() throws IOException {
        Recorder first = start("shop");
        first.send(first.register(new Shape("a", List.of(), "")), new BytesOut());
        first.close(PATIENCE);
        Recorder second = start("shop");
        String header = new CausalClock(second, new Traces(root)).header();
        second.close(PATIENCE);
        assertThat(header).matches("1;shop:\\w+:1");

        Folders.deleteTree(root.resolve("shop"));
        start("shop").close(PATIENCE);
        Recorder receiver = start("risk");
        CausalClock clock = new CausalClock(receiver, new Traces(root));
        clock.receive(header);
        receiver.close(PATIENCE);

        assertThat(clock.ignored()).isOne();
        assertThat(clock.header()).doesNotContain("shop");
    }
}
