package io.mdpi.runtime;

import java.util.PriorityQueue;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Waiting monitors in the order of a number, such as a time. Those that have left are cleared out in bulk. */
final class Timers<T extends Waiting> {
    private static final int LEAST_SWEEP = 1024;

    private final PriorityQueue<Timer<T>> queue = new PriorityQueue<>();
    private int sweepAt = LEAST_SWEEP;

    private record Timer<T>(long due, T waiting) implements Comparable<Timer<T>> {
        @Override
        public int compareTo(Timer<T> other) {
            return Long.compare(due, other.due);
        }
    }

    void add(long due, T waiting) {
        queue.add(new Timer<>(due, waiting));
        if (queue.size() >= sweepAt) {
            queue.removeIf(timer -> timer.waiting().hasLeft());
            sweepAt = Math.max(LEAST_SWEEP, queue.size() * 2);
        }
    }

    /** Takes the first one if its number is below the limit. */
    @Nullable
    T takeBefore(long limit) {
        while (!queue.isEmpty() && queue.element().due() < limit) {
            T due = queue.remove().waiting();
            if (!due.hasLeft()) {
                return due;
            }
        }
        return null;
    }

    /** Takes the first one if it passes the test. */
    @Nullable
    T takeIf(Predicate<T> test) {
        while (!queue.isEmpty() && queue.element().waiting().hasLeft()) {
            queue.remove();
        }
        return !queue.isEmpty() && test.test(queue.element().waiting())
                ? queue.remove().waiting()
                : null;
    }

    int size() {
        return queue.size();
    }
}
