package io.mdpi.storage;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.time.temporal.TemporalAccessor;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The time in the name of a queue file, such as {@code 20260105-0905V}. Merely loading DateTimeFormatter fixes settings
 * of the JDK that a service may be about to make. So in the agent this takes its place in Chronicle too, and has its
 * methods.
 */
public final class QueueFileNames {

    private static final String PATTERN = "yyyyMMdd-HHmm'V'";
    private static final Pattern FORM = Pattern.compile("(\\d{4})(\\d\\d)(\\d\\d)-(\\d\\d)(\\d\\d)V");

    private QueueFileNames() {}

    public static QueueFileNames ofPattern(String pattern) {
        if (!pattern.equals(PATTERN)) {
            throw new IllegalArgumentException("queue files are named " + PATTERN + ", not " + pattern);
        }
        return new QueueFileNames();
    }

    /** Chronicle asks for UTC alone. */
    public QueueFileNames withZone(ZoneId zone) {
        return this;
    }

    public String format(TemporalAccessor time) {
        LocalDateTime utc = LocalDateTime.ofInstant(Instant.from(time), ZoneOffset.UTC);
        int date = utc.getYear() * 10_000 + utc.getMonthValue() * 100 + utc.getDayOfMonth();
        return date + "-"
                + Integer.toString(10_000 + utc.getHour() * 100 + utc.getMinute())
                        .substring(1) + "V";
    }

    public TemporalAccessor parse(CharSequence name) {
        Matcher form = FORM.matcher(name);
        if (!form.matches()) {
            throw new DateTimeParseException("expected " + PATTERN, name, 0);
        }
        int[] parts = IntStream.rangeClosed(1, 5)
                .map(group -> Integer.parseInt(form.group(group)))
                .toArray();
        return OffsetDateTime.of(parts[0], parts[1], parts[2], parts[3], parts[4], 0, 0, ZoneOffset.UTC);
    }
}
