package io.mdpi.runtime.state;

import io.mdpi.runtime.api.Observer;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Counts the times that violations may have been missed, and tells the observer once for each wording. All lanes share it. */
public final class Losses {
    private static final int MAX_REPORTS = 50;
    private static final long FORGET_NANOS = TimeUnit.HOURS.toNanos(1);

    private final Observer observer;
    private final Set<String> reported = new HashSet<>();
    private final Set<String> subjects = new HashSet<>();
    private long firstReportAt;
    private long count;

    public Losses(Observer observer) {
        this.observer = observer;
    }

    public synchronized void report(String what) {
        count++;
        forgetOldReports();
        if (reported.size() < MAX_REPORTS && reported.add(what)) {
            observer.loss(reported.size() < MAX_REPORTS ? what : what + " (further losses are only counted)");
        }
    }

    /** For losses whose wordings differ: only the first of a subject is told. */
    public synchronized void reportOnce(String subject, Supplier<String> what) {
        forgetOldReports();
        if (subjects.size() < MAX_REPORTS && subjects.add(subject)) {
            report(what.get());
        } else {
            count++;
        }
    }

    // The limit is against a flood. A process that runs for months must still tell of next week's loss.
    private void forgetOldReports() {
        if (reported.isEmpty()) {
            firstReportAt = System.nanoTime();
        } else if (System.nanoTime() - firstReportAt > FORGET_NANOS) {
            reported.clear();
            subjects.clear();
            firstReportAt = System.nanoTime();
        }
    }

    /** For one more of a kind that has been reported. */
    synchronized void countOnly() {
        count++;
    }

    public synchronized long count() {
        return count;
    }
}
