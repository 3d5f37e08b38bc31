package io.mdpi.runtime;

import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Verdict;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Takes what lanes find on their own threads, and hands it to the observer on the engine's. */
final class Relay implements Observer {
    private final Observer observer;
    private final Queue<Runnable> held = new ConcurrentLinkedQueue<>();
    private boolean isHolding;
    private long violations;
    private long inconclusive;

    Relay(Observer observer) {
        this.observer = observer;
    }

    /** Comes before other threads begin. */
    void hold() {
        isHolding = true;
    }

    /** Comes after they have ended. */
    void release() {
        isHolding = false;
        for (Runnable next = held.poll(); next != null; next = held.poll()) {
            next.run();
        }
    }

    @Override
    public void verdict(Verdict verdict) {
        if (isHolding) {
            held.add(() -> verdict(verdict));
            return;
        }
        violations += verdict.kind() == Verdict.Kind.VIOLATION ? 1 : 0;
        inconclusive += verdict.kind() == Verdict.Kind.INCONCLUSIVE ? 1 : 0;
        observer.verdict(verdict);
    }

    @Override
    public void loss(String what) {
        if (isHolding) {
            held.add(() -> observer.loss(what));
        } else {
            observer.loss(what);
        }
    }

    /** Only the first lane asks, and that runs on the engine's thread. */
    @Override
    public EntryListener listenerAt(String location) {
        return observer.listenerAt(location);
    }

    long violations() {
        return violations;
    }

    long inconclusive() {
        return inconclusive;
    }
}
