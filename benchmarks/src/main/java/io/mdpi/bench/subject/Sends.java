package io.mdpi.bench.subject;

import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import jdk.jfr.Event;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Sends with two fields. Each iteration makes a fixed number, so that the recording can be counted afterwards. */
@State(Scope.Thread)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(Sends.PER_ITERATION)
public class Sends {
    /** Ten times what the ring holds, so that the writer's pace counts. */
    public static final int PER_ITERATION = 1_000_000;

    /** How many {@link #main} makes. */
    public static final int IN_SAMPLE = 1000;

    private final String[] patients =
            IntStream.range(0, 1024).mapToObj(number -> "patient-" + number).toArray(String[]::new);
    private long total;

    @Name("bench.Send")
    @StackTrace(false)
    static final class SendEvent extends Event {
        String patient = "";
        long amount;
    }

    /** The method that the agents hook. */
    public void send(String patient, long amount) {
        total += amount + patient.length();
    }

    @Benchmark
    public long hooked() {
        for (int i = 0; i < PER_ITERATION; i++) {
            send(patients[i & 1023], i);
        }
        return total;
    }

    @Benchmark
    public long flightRecorder() {
        for (int i = 0; i < PER_ITERATION; i++) {
            sendWithEvent(patients[i & 1023], i);
        }
        return total;
    }

    private void sendWithEvent(String patient, long amount) {
        SendEvent event = new SendEvent();
        event.patient = patient;
        event.amount = amount;
        event.commit();
        send(patient, amount);
    }

    /** A short run, in which an exporter can show that each send makes a span. */
    public static void main(String[] arguments) {
        Sends sends = new Sends();
        for (int i = 0; i < IN_SAMPLE; i++) {
            sends.send("patient", i);
        }
    }
}
