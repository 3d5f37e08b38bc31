package io.mdpi.trace;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.TextHash;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A cursor that leaves entries out, against one that does not. */
class KeepOnlyTest {
    private static final List<Shape> SHAPES = List.of(
            new Shape("none", List.of(), ""),
            new Shape("one", List.of("id"), ""),
            new Shape("three", List.of("a", "b", "c"), "x#y"));
    private static final List<String> TEXTS = List.of(
            "",
            "7",
            "007",
            "-7",
            "1.50",
            "1e3",
            "1".repeat(30),
            "key",
            "exactly8",
            "550e8400-e29b-41d4",
            "é",
            "long".repeat(40));

    @TempDir
    Path root;

    private static Value value(Random random) {
        return switch (random.nextInt(400) == 0 ? -1 : random.nextInt(6)) {
            case -1 -> Value.UNREADABLE;
            case 0 -> Value.NULL;
            case 1 -> Value.number("2.50");
            default -> Value.text(TEXTS.get(random.nextInt(TEXTS.size())));
        };
    }

    private static List<TraceRecord> readAll(TraceCursor cursor, List<Long> positions) {
        List<TraceRecord> all = new ArrayList<>();
        for (TraceRecord record = cursor.next(); record != null; record = cursor.next()) {
            all.add(record);
            positions.add(cursor.position());
        }
        return all;
    }

    @Test
    void shouldShowEachEntryOnceAndGiveThoseThatAreKeptOrThatTellHowFarTheTraceIs() throws IOException {
        Random random = new Random(1);
        Traces traces = new Traces(root);
        try (TraceWriter writer = traces.write("shop", 1)) {
            for (long time = 1; time <= 9000; time++) {
                Shape shape = SHAPES.get(random.nextInt(SHAPES.size()));
                writer.append(
                        time,
                        shape,
                        shape.fields().stream().map(field -> value(random)).toList(),
                        random.nextInt(50) == 0
                                ? new VectorClock(new TreeMap<>(Map.of("bank", time)))
                                : VectorClock.EMPTY);
                if (random.nextInt(700) == 0) {
                    writer.heartbeat(time);
                }
            }
        }
        List<Long> positions = new ArrayList<>();
        List<Long> sparsePositions = new ArrayList<>();
        List<Entry> shown = new ArrayList<>();
        Set<Long> edges = new HashSet<>();

        try (TraceCursor plain = traces.read("shop");
                TraceCursor selective = traces.read("shop")) {
            List<TraceRecord> all = readAll(plain, positions);
            selective.keepOnly(run -> {
                edges.addAll(List.of(run.firstIndex(), run.firstIndex() + run.size() - 1));
                for (int i = 0; i < run.size(); i++) {
                    assertAgree(run, i);
                    shown.add(run.decode(i));
                    if (run.time(i) % 10 == 0) {
                        run.keep(i);
                    }
                }
            });
            List<TraceRecord> some = readAll(selective, sparsePositions);

            assertThat(shown)
                    .isEqualTo(all.stream().filter(Entry.class::isInstance).toList());
            assertThat(some)
                    .hasSizeLessThan(all.size() / 5)
                    .isEqualTo(all.stream()
                            .filter(record -> !(record instanceof Entry entry)
                                    || entry.time() % 10 == 0
                                    || entry.hasUnreadable()
                                    || edges.contains(entry.index()))
                            .toList());
            for (int i = 0; i < some.size(); i++) {
                assertThat(all.get(positions.indexOf(sparsePositions.get(i)))).isEqualTo(some.get(i));
            }
            assertThat(plain.keepOnly(run -> {})).isFalse();
        }
    }

    private static void assertAgree(EntryRun run, int number) {
        Entry entry = run.decode(number);
        assertThat(run.shapes().get(run.shapeOf(number))).isEqualTo(entry.shape());
        assertThat(run.hasUnreadable() || !entry.hasUnreadable()).isTrue();
        for (int field = 0; field < entry.values().size(); field++) {
            String text = entry.values().get(field).text();
            boolean isQuick =
                    Set.of("7", "007", "key", "exactly8", "550e8400-e29b-41d4").contains(text);
            assertThat(run.quickHash(number, field, 5)).as(text).isEqualTo(isQuick ? TextHash.of(text, 5) : 0);
        }
    }

    @Test
    void shouldHashTheWholeNumbersOfAnAgentAsTheirTexts() throws IOException {
        List<Long> numbers = List.of(0L, 7L, -7L, 1234567890123L, Long.MIN_VALUE, Long.MAX_VALUE);
        Traces traces = new Traces(root);
        Recorder service = Recorder.start(traces, "shop", Recorder.Limits.DEFAULT, warning -> {});
        for (long number : numbers) {
            BytesOut values = new BytesOut();
            ValueCodec.writeInteger(values, number);
            service.send(service.register(SHAPES.get(1)), values);
        }
        service.close(Duration.ofSeconds(60));
        List<Long> hashes = new ArrayList<>();

        try (TraceCursor cursor = traces.read("shop")) {
            cursor.keepOnly(run -> IntStream.range(0, run.size()).forEach(i -> hashes.add(run.quickHash(i, 0, 5))));
            readAll(cursor, new ArrayList<>());
        }

        assertThat(hashes)
                .isEqualTo(numbers.stream()
                        .map(number -> TextHash.of(number.toString(), 5))
                        .toList());
    }
}
