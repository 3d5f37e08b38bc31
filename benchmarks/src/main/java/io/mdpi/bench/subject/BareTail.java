package io.mdpi.bench.subject;

import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.Events;
import java.util.List;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.wire.DocumentContext;

/** Reads the channel and key of the same events from a plain Chronicle queue, one excerpt each, and checks nothing. */
public final class BareTail {
    private BareTail() {}

    /** Takes the number of rounds, and a folder for the queue. */
    public static void main(String[] arguments) throws Exception {
        try (ChronicleQueue queue = ChronicleQueue.single(arguments[1]);
                ExcerptAppender appender = queue.createAppender()) {
            for (Events.Event event : Events.generate("store")) {
                try (DocumentContext document = appender.writingDocument()) {
                    document.wire().bytes().writeUtf8(event.channel()).writeUtf8(event.key());
                }
            }
            Rounds.time(Integer.parseInt(arguments[0]), () -> {
                Results.expect("excerpts", Events.COUNT, tail(queue));
                return List.of();
            });
        }
    }

    private static int tail(ChronicleQueue queue) {
        StringBuilder text = new StringBuilder();
        try (ExcerptTailer tailer = queue.createTailer()) {
            for (int count = 0; ; count++) {
                try (DocumentContext document = tailer.readingDocument()) {
                    if (!document.isPresent()) {
                        return count;
                    }
                    Bytes<?> bytes = document.wire().bytes();
                    bytes.readUtf8(text);
                    bytes.readUtf8(text);
                }
            }
        }
    }
}
