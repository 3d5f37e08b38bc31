package io.mdpi.cli.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.Folders;
import io.mdpi.trace.TraceRecord;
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
}
