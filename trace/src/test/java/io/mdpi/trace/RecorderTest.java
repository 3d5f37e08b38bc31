package io.mdpi.trace;

import static io.mdpi.trace.TraceQueueTest.only;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mdpi.storage.BytesOut;
import io.mdpi.storage.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecorderTest {
    private static final Shape SEND = new Shape("send", List.of("n"), "");
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final int SMALL_RING = 4096;

    private final List<String> warnings = new CopyOnWriteArrayList<>();

    @TempDir
    Path root;

    private Recorder start(Traces traces, long minFreeBytes) {
        return Recorder.start(traces, "shop", new Recorder.Limits(SMALL_RING, minFreeBytes), warnings::add);
    }

    private static void send(Recorder recorder, long from, long to) {
        int shape = recorder.register(SEND);
        BytesOut values = new BytesOut();
        for (long n = from; n < to; n++) {
            ValueCodec.writeInteger(values.clear(), n);
            recorder.send(shape, values);
        }
    }

    private static long lost(Traces traces) {
        return only(TraceRecord.Gap.class, traces, "shop").stream()
                .mapToLong(TraceRecord.Gap::count)
                .sum();
    }

    @Test
    void shouldMakeSendersWaitAndShowALiveReaderWhatIsLaterStored() throws Exception {
        Traces traces = new Traces(root);
        Recorder recorder = start(traces, 0);
        List<Thread> senders = IntStream.range(0, 4)
                .mapToObj(n -> new Thread(() -> send(recorder, n * 10_000L, (n + 1) * 10_000L)))
                .toList();
        senders.forEach(Thread::start);
        List<Entry> live = new ArrayList<>();
        try (TraceCursor reader = traces.read("shop")) {
            long deadline = System.nanoTime() + PATIENCE.toNanos() * 2;
            while (live.size() < 40_000 && System.nanoTime() < deadline) {
                if (reader.poll() instanceof Entry entry) {
                    live.add(entry);
                }
            }
        }
        recorder.close(PATIENCE);

        assertThat(live)
                .hasSize(40_000)
                .isEqualTo(only(Entry.class, traces, "shop"))
                .isSortedAccordingTo(Comparator.comparingLong(Entry::time));
        assertThat(live.stream().map(Entry::values).distinct().count()).isEqualTo(40_000);
        assertThat(lost(traces)).isZero();
    }

    @Test
    void shouldKeepAWaitingSendersInterrupt() {
        Traces traces = new Traces(root);
        Recorder recorder = start(traces, 0);
        Thread.currentThread().interrupt();
        send(recorder, 0, 5000);
        assertThat(Thread.interrupted()).isTrue();
        recorder.close(PATIENCE);

        assertThat(only(Entry.class, traces, "shop")).hasSize(5000);
    }

    @Test
    void shouldCountWhatItCannotWriteAndKeepTheRestThroughARestart() {
        Traces traces = new Traces(root);
        Recorder recorder = start(traces, Long.MAX_VALUE);
        send(recorder, 0, 1000);
        recorder.close(PATIENCE);
        List<Entry> inRing = only(Entry.class, traces, "shop");

        assertThat(warnings).singleElement().asString().contains("below the floor");
        assertThat(inRing).isNotEmpty();
        assertThat(lost(traces)).isPositive().isEqualTo(1000 - inRing.size());

        Recorder restarted = start(traces, 0);
        send(restarted, 1000, 1001);
        restarted.close(PATIENCE);

        assertThat(only(Entry.class, traces, "shop"))
                .hasSize(inRing.size() + 1)
                .startsWith(inRing.toArray(Entry[]::new));
        assertThat(lost(traces)).isEqualTo(1000 - inRing.size());
        assertThat(traces.folder("shop").ringIds()).hasSize(1);
    }

    @Test
    void shouldCountSendsThatAreNotInTheQueueYet() {
        Traces traces = new Traces(root);
        Recorder recorder = start(traces, Long.MAX_VALUE);
        send(recorder, 0, 7);

        try (TraceCursor reader = traces.read("shop")) {
            assertThat(reader.sentCount()).isEqualTo(7);
        }
        recorder.close(PATIENCE);
    }

    @Test
    void shouldRecordTheGapOnceTheFolderCanBeWritten() throws IOException {
        Path blocker = Files.createFile(root.resolve("traces"));
        Traces traces = new Traces(blocker);
        Recorder recorder = start(traces, 0);
        send(recorder, 0, 1000);
        Files.delete(blocker);
        await().until(() -> warnings.size() == 2);
        send(recorder, 1000, 2000);
        recorder.close(PATIENCE);

        assertThat(lost(traces))
                .isPositive()
                .isEqualTo(2000 - only(Entry.class, traces, "shop").size());
    }

    @Test
    void shouldGoOnAfterItsFolderIsDeletedAndPutTheLossOnRecord() throws IOException {
        Traces traces = new Traces(root.resolve("traces"));
        Recorder recorder = start(traces, 0);
        send(recorder, 0, 50);
        recorder.stop(PATIENCE);
        Files.move(traces.root(), root.resolve("elsewhere"));
        await().until(() -> !traces.locations().isEmpty());
        send(recorder, 50, 60);
        recorder.close(PATIENCE);

        assertThat(lost(traces)).isEqualTo(50);
        assertThat(only(Entry.class, traces, "shop"))
                .extracting(Entry::index)
                .containsExactlyElementsOf(LongStream.range(50, 60).boxed().toList());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void shouldDeleteOldFilesPastTheQuotaOrTheAgeAndShowThemAsAGap(boolean byQuota) {
        Traces traces = new Traces(root);
        Retention retention = byQuota ? new Retention(2 << 20, Long.MAX_VALUE) : new Retention(4 << 20, 1_000_000_000);
        Recorder recorder = Recorder.start(traces, "shop", new Recorder.Limits(1 << 20, 0, retention), warnings::add);
        int sends = byQuota ? 1_000_000 : 1000;
        send(recorder, 0, sends);
        await().atMost(PATIENCE).ignoreExceptions().until(() -> lost(traces) > 0);
        recorder.close(PATIENCE);

        int kept = only(Entry.class, traces, "shop").size();
        assertThat(lost(traces) + kept).isEqualTo(sends);
        assertThat(kept).as("entries take seven bytes or more").isLessThan(byQuota ? 450_000 : 1000);
    }

    @Test
    void shouldStateABlindSpotOnceAndTakeNothingAfterItIsAbandoned() {
        Traces traces = new Traces(root);
        Recorder recorder = start(traces, 0);
        recorder.blindSpot("ack", "a test");
        recorder.blindSpot("ack", "a test");
        recorder.abandon(TraceRecord.Gap.AFTER_DETACH, PATIENCE);
        send(recorder, 0, 1000);

        assertThat(only(TraceRecord.Gap.class, traces, "shop"))
                .extracting(TraceRecord.Gap::blindChannel)
                .containsExactly("ack", null);
        assertThat(only(TraceRecord.Coverage.class, traces, "shop"))
                .extracting(TraceRecord.Coverage::sight)
                .containsExactly(Sight.ALL.withBlind("ack", "a test"));
        assertThat(only(Entry.class, traces, "shop")).isEmpty();
    }

    @Test
    void shouldTellWhatARunCanSeeToAReaderThatStartsInItsMiddle() {
        Traces traces = new Traces(root);
        Recorder.Limits limits = new Recorder.Limits(1 << 20, 0, new Retention(2 << 20, Long.MAX_VALUE));
        Recorder recorder = Recorder.start(traces, "shop", limits, warnings::add);
        recorder.blindSpot("early", "a test");
        send(recorder, 0, 1_000_000);
        await().atMost(PATIENCE).ignoreExceptions().until(() -> lost(traces) > 0);
        recorder.blindSpot("late", "a test");
        send(recorder, 0, 10_000);
        recorder.close(PATIENCE);

        assertThat(blindAtFirstEntry(traces, 0)).as("after the expired part").containsExactly("early");
        assertThat(blindAtFirstEntry(traces, 999_999)).containsExactly("early");
        for (long index : new long[] {1_000_000, 1_000_001, 1_009_999}) {
            assertThat(blindAtFirstEntry(traces, index)).containsExactly("early", "late");
        }
    }

    private static Set<String> blindAtFirstEntry(Traces traces, long index) {
        Sight sight = Sight.ALL;
        try (TraceCursor reader = traces.read("shop")) {
            reader.seek(index);
            for (TraceRecord next = reader.next(); !(requireNonNull(next) instanceof Entry); next = reader.next()) {
                sight = next instanceof TraceRecord.Coverage coverage ? coverage.sight() : sight;
            }
        }
        return sight.blind().keySet();
    }

    @Test
    void shouldLeaveOneGapForRunsThatCouldNotRecordAndKeepItThroughARestart() throws IOException {
        Traces traces = new Traces(root);
        Recorder.markUnrecorded(traces, "shop", "a test");
        Recorder.markUnrecorded(traces, "shop", "another");
        List<TraceRecord.Gap> beforeRestart = only(TraceRecord.Gap.class, traces, "shop");
        Recorder live = start(traces, 0);
        Recorder.markUnrecorded(traces, "shop", "a replica");
        live.close(PATIENCE);

        assertThat(beforeRestart)
                .extracting(TraceRecord.Gap::cause)
                .containsExactly("the service ran without being recorded: a test");
        assertThat(only(TraceRecord.Gap.class, traces, "shop")).isEqualTo(beforeRestart);
        assertThat(only(TraceRecord.Gap.class, traces, "shop/2"))
                .singleElement()
                .matches(TraceRecord.Gap::isUnrecordedRun);
    }

    @Test
    void shouldLeaveAGapForARunWhoseRingCouldNotBeMade() throws IOException {
        Traces traces = new Traces(root);
        start(traces, 0).close(PATIENCE);
        Files.createDirectories(traces.folderOf("shop").resolve(".ring.tmp/in the way"));
        Recorder recorder = start(traces, 0);
        send(recorder, 0, 3);
        recorder.close(PATIENCE);

        assertThat(only(TraceRecord.Gap.class, traces, "shop"))
                .singleElement()
                .matches(TraceRecord.Gap::isUnrecordedRun);
    }

    @Test
    void shouldKeepTracesPrivateToTheirOwner() throws IOException {
        Traces traces = new Traces(root.resolve("traces"));
        start(traces, 0).close(PATIENCE);

        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(traces.folderOf("shop"))))
                .isEqualTo("rwx------");
        for (String name : Folders.names(traces.folderOf("shop"))) {
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(
                            traces.folderOf("shop").resolve(name))))
                    .as(name)
                    .isEqualTo("rw-------");
        }
    }

    @Test
    void shouldRecordAsAReplicaWhenTheLocationIsLive() {
        Traces traces = new Traces(root);
        Recorder first = start(traces, 0);
        Recorder second = start(traces, 0);
        first.close(PATIENCE);
        second.close(PATIENCE);

        assertThat(second.location()).isEqualTo("shop/2");
        assertThat(traces.locations()).containsExactly("shop", "shop/2");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void shouldStepOverASlotThatAKillLeftHalfWritten(boolean lengthWasWritten) {
        Traces traces = new Traces(root);
        Rings rings = new Rings(traces, "shop", SMALL_RING);
        Ring ring = rings.current();
        int shape = rings.register(SEND);
        putNumber(ring, shape, 1);
        tear(ring, shape, lengthWasWritten);
        putNumber(ring, shape, 3);
        rings.release();

        List<Entry> beforeRestart = only(Entry.class, traces, "shop");
        start(traces, 0).close(PATIENCE);

        assertThat(beforeRestart)
                .extracting(entry -> entry.index() + ":" + entry.values().get(0).text())
                .containsExactly("0:1", "1:3");
        assertThat(only(Entry.class, traces, "shop")).isEqualTo(beforeRestart);
    }

    @Test
    void shouldGetPastASenderThatNeverCompletesItsSlot() {
        Traces traces = new Traces(root);
        Rings rings = new Rings(traces, "shop", SMALL_RING);
        int shape = rings.register(SEND);
        tear(rings.current(), shape, true);
        putNumber(rings.current(), shape, 3);
        RingWriter writer = new RingWriter(rings, Recorder.Limits.DEFAULT, warnings::add);
        writer.start();
        await().atMost(PATIENCE).until(() -> lost(traces) == 1);
        writer.close(PATIENCE);

        assertThat(only(Entry.class, traces, "shop"))
                .extracting(Entry::values)
                .containsExactly(List.of(Value.number(3)));
    }

    private static void tear(Ring ring, int shape, boolean lengthWasWritten) {
        int slot = ring.slot(ring.tail());
        putNumber(ring, shape, 2);
        int length = ring.lengthOf(slot);
        if (lengthWasWritten) {
            ring.memory().putInt(slot, -length);
        } else {
            ring.memory().put(slot, new byte[length]);
        }
    }

    private static void putNumber(Ring ring, int shape, long number) {
        BytesOut values = new BytesOut();
        ValueCodec.writeInteger(values, number);
        ring.put(shape, System.nanoTime(), values.array(), values.length());
    }
}
