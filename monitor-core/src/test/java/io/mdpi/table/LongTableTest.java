package io.mdpi.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class LongTableTest {
    @Test
    void shouldAgreeWithAMapThoughManyKeysShareTheirLowBits() {
        Random random = new Random(1);
        LongTable table = new LongTable(2);
        Map<Long, Long> expected = new HashMap<>();
        for (long step = 1; step < 50_000; step++) {
            long key = (1L + random.nextInt(40)) << 32 | (random.nextInt(30) - 15 & 0xFFFF_FFFFL);
            int row = table.find(key);
            assertThat(row == LongTable.NONE ? null : table.get(row, 1)).isEqualTo(expected.get(key));
            if (row != LongTable.NONE && random.nextBoolean()) {
                table.remove(row);
                expected.remove(key);
            } else {
                row = table.add(key);
                assertThat(table.get(row, 1)).isEqualTo(expected.getOrDefault(key, 0L));
                table.set(row, 1, step);
                expected.put(key, step);
            }
        }
        assertThat(table.size()).isEqualTo(expected.size());
        assertThat(table.keys(row -> true).boxed().collect(Collectors.toSet())).isEqualTo(expected.keySet());
    }
}
