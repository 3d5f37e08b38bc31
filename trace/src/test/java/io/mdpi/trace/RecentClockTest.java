package io.mdpi.trace;

import static io.mdpi.trace.TraceQueueTest.only;
import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecentClockTest {
    private static final Shape PAY = new Shape("pay", List.of(), "");

    @TempDir
    Path root;

    private static VectorClock news(String location, long trace, long count) {
        return new VectorClock(new TreeMap<>(Map.of(location, count)), Map.of(location, trace), Set.of(), 0);
    }

    @Test
    void shouldNotCarryACountWithoutATraceOverToOneWithATrace() {
        VectorClock merged = new VectorClock(new TreeMap<>(Map.of("shop", 90L))).merge(news("shop", 7, 3));

        assertThat(merged.countOf("shop", 7)).isEqualTo(3);
        assertThat(merged.recreated()).isEmpty();
    }

    @Test
    void shouldForgetTheSameLocationsWhereverBatchesAndRunsEnd() throws IOException {
        Traces traces = new Traces(root);
        Random random = new Random(3);
        List<String> latestFirst = new ArrayList<>();
        List<Set<String>> expected = new ArrayList<>();
        for (int run = 0; run < 3; run++) {
            try (TraceWriter writer = traces.write("risk", 1)) {
                for (int i = 0; i < 300; i++) {
                    String location = "shop/" + random.nextInt(2 * VectorClock.MAX_LOCATIONS);
                    writer.append(1, PAY, List.of(), news(location, 7, expected.size() + 1L));
                    latestFirst.remove(location);
                    latestFirst.add(0, location);
                    expected.add(Set.copyOf(
                            latestFirst.subList(0, Math.min(latestFirst.size(), VectorClock.MAX_LOCATIONS))));
                    if (random.nextInt(20) == 0) {
                        writer.flush();
                    }
                }
            }
        }

        List<Entry> entries = only(Entry.class, traces, "risk");
        assertThat(entries.stream()
                        .map(entry -> entry.clock().counts().keySet())
                        .toList())
                .isEqualTo(expected);
        assertThat(entries.stream()
                        .map(entry -> entry.clock().traces().keySet())
                        .toList())
                .isEqualTo(expected);
    }

    @Test
    void shouldKeepTheWholeClockThatAnImportedEntryComesWith() throws IOException {
        SortedMap<String, Long> counts = new TreeMap<>();
        for (long i = 1; i < 200; i++) {
            counts.put("shop/" + i, i);
        }
        try (TraceWriter writer = new Traces(root).write("risk", 1)) {
            writer.append(1, PAY, List.of(), new VectorClock(counts));
        }

        assertThat(only(Entry.class, new Traces(root), "risk").get(0).clock().counts())
                .isEqualTo(counts);
    }

    @Test
    void shouldTakeNewsFromItsBytesAsFromItsClock() {
        Random random = new Random(1);
        RecentClock byClock = RecentClock.EMPTY;
        RecentClock byBytes = RecentClock.EMPTY;
        for (int step = 0; step < 3000; step++) {
            SortedMap<String, Long> counts = new TreeMap<>();
            Map<String, Long> traces = new HashMap<>();
            Set<String> recreated = new HashSet<>();
            for (int left = random.nextInt(10) == 0 ? 3 : 1; left > 0; left--) {
                String location = "place-" + random.nextInt(step < 1500 ? 4 : 80);
                counts.put(location, (long) Math.max(0, step - random.nextInt(20)));
                traces.put(location, random.nextInt(40) == 0 ? 8L : 7L);
                Stream.of(location).filter(any -> random.nextInt(60) == 0).forEach(recreated::add);
            }
            BytesOut out = new BytesOut();
            new VectorClock(counts, traces, recreated, 0).writeWithTraces(out);
            BytesIn in = new BytesIn(out.u8(42).toArray());

            byClock = byClock.with(new VectorClock(counts, traces, recreated, 0));
            byBytes = byBytes.withNewsIn(in);

            assertThat(byBytes.encode()).isEqualTo(byClock.encode());
            assertThat(byBytes.clock().counts())
                    .isEqualTo(new TreeMap<>(byClock.clock().counts()));
            assertThat(in.u8()).isEqualTo(42);
        }
    }
}
