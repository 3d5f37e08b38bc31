package io.mdpi.agent.hook;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Phaser;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HitCounterTest {
    private static final int THREADS = Lanes.COUNT + 4;
    private static final int HITS = 200_000;

    private final Lanes lanes = new Lanes();
    private final HitCounter counter = new HitCounter();

    @Test
    void shouldCountExactlyWhileLanesRunOutAndPassToNewThreads() throws InterruptedException {
        for (int generation = 1; generation <= 3; generation++) {
            Queue<Integer> held = hitFromNewThreads();

            assertThat(held.stream().filter(lane -> lane != Lanes.NONE))
                    .containsExactlyInAnyOrderElementsOf(
                            IntStream.range(0, Lanes.COUNT).boxed().toList());
            assertThat(counter.sum()).isEqualTo((long) generation * THREADS * HITS);
        }
    }

    @Test
    void shouldGiveAThreadThatAsksAgainItsOwnLane() {
        assertThat(List.of(lanes.claim(), lanes.claim())).containsExactly(0, 0);
    }

    private Queue<Integer> hitFromNewThreads() throws InterruptedException {
        Queue<Integer> held = new ConcurrentLinkedQueue<>();
        Phaser allDone = new Phaser(THREADS);
        Runnable sender = () -> {
            CallStack stack = new CallStack(lanes);
            for (int hit = 0; hit < HITS; hit++) {
                counter.increment(stack.lane());
            }
            held.add(stack.lane());
            allDone.arriveAndAwaitAdvance();
        };
        List<Thread> threads =
                Stream.generate(() -> new Thread(sender)).limit(THREADS).toList();
        threads.forEach(Thread::start);
        for (Thread thread : threads) {
            thread.join();
        }
        return held;
    }
}
