package io.mdpi.trace;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Times as traces hold them: nanoseconds since 1970. */
public final class Times {
    /** The years that a trace can hold, chosen so that the difference of two times, and a duration, fit in a long. */
    public static final Instant EARLIEST = Instant.EPOCH;

    public static final Instant LATEST = Instant.parse("2200-01-01T00:00:00Z");

    private static final long NANOS_PER_SECOND = 1_000_000_000;

    private Times() {}

    public static long now() {
        return of(Instant.now());
    }

    public static long of(Instant instant) {
        return instant.getEpochSecond() * NANOS_PER_SECOND + instant.getNano();
    }

    public static Instant toInstant(long time) {
        return Instant.ofEpochSecond(0, time);
    }

    /** For people to read, in UTC. */
    public static String format(long time) {
        return Shown.FORM.format(toInstant(time)) + "Z";
    }

    /** Apart, so that the agent loads no formatter. */
    private static final class Shown {
        static final DateTimeFormatter FORM = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSS", Locale.ROOT)
                .withZone(ZoneOffset.UTC);
    }
}
