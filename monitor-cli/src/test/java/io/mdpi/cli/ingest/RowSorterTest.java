package io.mdpi.cli.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.Folders;
import io.mdpi.trace.Shape;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RowSorterTest {
    @Test
    void shouldSortStablyAcrossSpilledRuns(@TempDir Path scratch) throws IOException {
        Random random = new Random(5);
        RowSorter sorter = new RowSorter(scratch, 10_000);
        List<Row> rows = new ArrayList<>();
        for (int line = 0; line < 3000; line++) {
            rows.add(new Row(line, "l" + random.nextInt(3), new TraceRecord.Heartbeat(random.nextInt(100))));
            sorter.add(rows.get(line), rows.get(line).record().time());
        }
        List<Row> sorted = new ArrayList<>();
        sorter.drain(sorted::add);

        rows.sort(Comparator.comparing(Row::location)
                .thenComparingLong(row -> row.record().time()));
        assertThat(sorted).isEqualTo(rows);
        assertThat(Folders.names(scratch)).hasSizeGreaterThan(10);
    }

    @Test
    void shouldKeepEntriesThatHaveMoreShapesThanItRemembers(@TempDir Path scratch) throws IOException {
        RowSorter sorter = new RowSorter(scratch, 1 << 20);
        List<Row> rows = new ArrayList<>();
        for (int line = 0; line < 1000; line++) {
            Shape shape = new Shape("c" + line % 600, List.of("f".repeat(10_000)), "");
            rows.add(Row.entry(line, "x", Row.NONE, line, shape, List.of(Value.number(line)), VectorClock.EMPTY));
            sorter.add(rows.get(line), line);
        }
        List<Row> sorted = new ArrayList<>();
        sorter.drain(sorted::add);

        assertThat(sorted).isEqualTo(rows);
    }
}
