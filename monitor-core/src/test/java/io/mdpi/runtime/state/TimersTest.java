package io.mdpi.runtime.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.split.Division;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TimersTest {
    private static final Code CODE = new Code(
            "t", ProgramParser.parse(new Source("test", "x[ { fail }(x, 0) ]")).get(0), Code.Author.CONTRACT);

    private static final class Due extends Waiting {
        final long time;

        Due(long time) {
            super(new Monitor(
                    new RunningProgram(new Division(1, 0).shareOf(CODE, 0), 0, null, 1),
                    null,
                    CODE.ops().get(0),
                    "x",
                    0));
            this.time = time;
        }
    }

    @Test
    void shouldGiveAllThatAreDueInOrderHoweverTheyWereAdded() {
        Random random = new Random(2);
        Timers<Due> timers = new Timers<>();
        List<Long> waiting = new ArrayList<>();
        for (long now = 0; now < 5000; now++) {
            long limit = now;
            long due = now + (random.nextInt(4) == 0 ? random.nextInt(200) : 100);
            timers.add(due, new Due(due));
            waiting.add(due);

            List<Long> taken = new ArrayList<>();
            for (Due next = timers.takeBefore(limit); next != null; next = timers.takeBefore(limit)) {
                taken.add(next.time);
            }

            assertThat(taken)
                    .isEqualTo(waiting.stream()
                            .filter(time -> time < limit)
                            .sorted()
                            .toList());
            waiting.removeIf(time -> time < limit);
        }
        assertThat(timers.size()).isEqualTo(waiting.size()).isPositive();
    }
}
