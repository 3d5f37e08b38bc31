package io.mdpi.text;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as users write them: {@code 250ms}, {@code 5s}, {@code 1.5h}. All are in nanoseconds. */
public final class Durations {
    private static final Pattern FORM = Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?)([a-z]+)");
    private static final List<String> UNITS = List.of("d", "h", "m", "s", "ms", "us", "ns");
    private static final long[] UNIT_NANOS = {
        86_400_000_000_000L, 3_600_000_000_000L, 60_000_000_000L, 1_000_000_000L, 1_000_000L, 1_000L, 1L
    };

    /** Ten years, so that adding a few durations to a time cannot overflow. */
    private static final long MAX_NANOS = 3650 * UNIT_NANOS[0];

    private Durations() {}

    public static long parse(String text) {
        if (text.equals("0")) {
            return 0;
        }
        Matcher form = FORM.matcher(text);
        int unit = form.matches() ? UNITS.indexOf(form.group(2)) : -1;
        if (unit < 0) {
            throw new InputException(
                    "expected a duration such as 250ms, 5s, 2m or 1h, found " + Printable.excerpt(text));
        }
        BigDecimal nanos = new BigDecimal(form.group(1)).multiply(BigDecimal.valueOf(UNIT_NANOS[unit]));
        if (nanos.compareTo(BigDecimal.valueOf(MAX_NANOS)) > 0) {
            throw new InputException("the duration " + text + " is past the limit of " + exact(MAX_NANOS));
        }
        return nanos.longValue();
    }

    /** The shortest text that {@link #parse} reads back as the same duration. */
    public static String exact(long nanos) {
        int unit = 0;
        while (nanos % UNIT_NANOS[unit] != 0) {
            unit++;
        }
        return nanos == 0 ? "0s" : nanos / UNIT_NANOS[unit] + UNITS.get(unit);
    }

    /** A rounded duration for people to read. */
    public static String rounded(long nanos) {
        int unit = 0;
        while (unit < UNITS.size() - 1 && nanos < UNIT_NANOS[unit]) {
            unit++;
        }
        String amount = String.format(Locale.ROOT, "%.1f", (double) nanos / (double) UNIT_NANOS[unit]);
        return nanos == 0 ? "0s" : amount.replace(".0", "") + UNITS.get(unit);
    }
}
