package io.mdpi.cli.ingest;

import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import io.mdpi.trace.Times;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads times as logs and spreadsheets spell them. What could mean two things is refused, not guessed. */
public final class TimeParser {
    private static final List<String> MONTHS = List.of(
            "january",
            "february",
            "march",
            "april",
            "may",
            "june",
            "july",
            "august",
            "september",
            "october",
            "november",
            "december");
    private static final String READ_AS_UTC = "times without a zone are read as UTC; --zone names another";
    private static final long LATEST_NANOS = Times.of(Times.LATEST);
    private static final Pattern EPOCH = Pattern.compile("\\d{1,19}([.,]\\d{1,9})?");
    private static final Pattern WEEKDAY = Pattern.compile("(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,?\\s+");
    private static final String PART = "(\\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?";
    private static final Pattern SPELLED =
            Pattern.compile("(?i)" + PART + "([-/., ]{1,2})" + PART + "[-/., ]{1,2}(\\d{1,4})"
                    + "(?:(?:T|:|,?\\s+(?:at\\s+)?)(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?\\s*([ap]m)?)?"
                    + "\\s*(Z|(?:UTC|GMT)?[+-]\\d\\d?(?::?\\d\\d)?|UTC|GMT)?(?:\\[[\\w/+-]+])?");

    /** As C's ctime and Apache's error log have it, after the weekday. */
    private static final Pattern YEAR_LAST =
            Pattern.compile("(?i)([a-z]{3}) +(\\d\\d?) (\\d\\d:\\d\\d:[\\d.]+)( UTC| GMT)? (\\d{4})");

    private static final Pattern UNDATED =
            Pattern.compile("(?i)(?:([a-z]{3}) +(\\d\\d?) +)?((\\d\\d?):(\\d\\d):(\\d\\d)(?:[.,]\\d{1,9})?)");

    private final @Nullable ZoneId zone;
    private final @Nullable DateOrder dateOrder;
    private final @Nullable Unit unit;
    private final Consumer<String> notes;
    private @Nullable DateOrder orderSeen;
    private @Nullable Calendar calendar;

    /** Which comes first in 01/02/2026. */
    public enum DateOrder {
        DMY,
        MDY
    }

    /** What a time that is a plain number counts since 1970. */
    public enum Unit {
        S(9),
        MS(6),
        US(3),
        NS(0);

        private final int digitsToNanos;
        private final long nanos;

        Unit(int digitsToNanos) {
            this.digitsToNanos = digitsToNanos;
            nanos = BigDecimal.TEN.pow(digitsToNanos).longValueExact();
        }
    }

    public TimeParser(
            @Nullable ZoneId zone, @Nullable DateOrder dateOrder, @Nullable Unit unit, Consumer<String> notes) {
        this.zone = zone;
        this.dateOrder = dateOrder;
        this.unit = unit;
        this.notes = notes;
    }

    /** A parser like this one, for a file that begins on that day, if its times lack the year or the date. */
    TimeParser inFile(@Nullable LocalDate firstDay, boolean isOnlyFile, Consumer<String> fileNotes) {
        TimeParser parser = new TimeParser(zone, dateOrder, unit, fileNotes);
        parser.calendar = firstDay == null ? null : new Calendar(firstDay, isOnlyFile);
        return parser;
    }

    public long parse(String given) {
        long plain = IsoTime.parse(given, zone == null);
        if (plain < 0) {
            long counted = wholeEpoch(given);
            return counted >= 0 ? counted : parseAnySpelling(given);
        } else if (!given.endsWith("Z")) {
            notes.accept(READ_AS_UTC);
        }
        return plain;
    }

    /** As {@link #epoch}, but quick, for digits alone; -1 for any other text, right or wrong. */
    private long wholeEpoch(String text) {
        int digits = text.length();
        // Nineteen digits may not fit in a long.
        if (digits < 9
                || digits > 19
                || Cells.digitsEnd(text, 0) < digits
                || text.charAt(0) == '0'
                || (digits == 19 && text.charAt(0) == '9')) {
            return -1;
        }
        Unit counted = unit != null ? unit : unitOf(digits);
        long number = Long.parseLong(text);
        return counted != null && number < LATEST_NANOS / counted.nanos ? number * counted.nanos : -1;
    }

    // From 1973 on, each unit has sizes of its own.
    private static @Nullable Unit unitOf(int digits) {
        return digits >= 9 && digits % 3 != 2 ? Unit.values()[(digits - 9) / 3] : null;
    }

    private long parseAnySpelling(String given) {
        String text = given.replace('\u202F', ' ').replace('\u00A0', ' ').strip();
        Instant instant;
        try {
            instant = EPOCH.matcher(text).matches() ? epoch(text) : spelled(text);
        } catch (DateTimeException | ArithmeticException e) {
            throw new InputException("the time " + Printable.excerpt(given) + " does not exist");
        }
        if (instant.isBefore(Times.EARLIEST) || !instant.isBefore(Times.LATEST)) {
            throw new InputException("the time " + Printable.excerpt(given) + " is outside the years 1970 to 2199");
        }
        return Times.of(instant);
    }

    private Instant epoch(String text) {
        BigDecimal number = new BigDecimal(text.replace(',', '.'));
        int digits = number.precision() - number.scale();
        Unit counted = unit != null ? unit : unitOf(digits);
        if (counted == null) {
            throw new InputException(
                    "the time " + Printable.excerpt(text)
                            + " could count anything; give --time-unit s, ms, us or ns if it counts from 1970, or else save it as 2026-01-05 09:00:00");
        }
        return Times.toInstant(
                number.movePointRight(counted.digitsToNanos).toBigInteger().longValueExact());
    }

    private Instant spelled(String text) {
        String bare = Character.isDigit(text.isEmpty() ? ' ' : text.charAt(0))
                ? text
                : WEEKDAY.matcher(text).replaceFirst("");
        Matcher form = SPELLED.matcher(completed(bare));
        if (!form.matches()) {
            throw new InputException(
                    "expected a time such as 2026-01-05T09:00:00.190Z, found " + Printable.excerpt(text));
        }
        LocalDateTime local = date(form.group(1), form.group(3), form.group(4), form.group(2), text)
                .atTime(timeOfDay(form));
        if (form.group(10) != null) {
            return local.atZone(ZoneId.of(form.group(10).toUpperCase(Locale.ROOT)))
                    .toInstant();
        } else if (zone == null) {
            notes.accept(READ_AS_UTC);
            return local.toInstant(ZoneOffset.UTC);
        }
        List<ZoneOffset> offsets = zone.getRules().getValidOffsets(local);
        if (offsets.size() != 1) {
            throw new InputException(
                    "the time " + Printable.excerpt(text) + (offsets.isEmpty() ? " is skipped" : " comes twice")
                            + " in " + zone + " as the clocks change; write it with its offset");
        }
        return local.toInstant(offsets.get(0));
    }

    private String completed(String text) {
        Matcher undated = UNDATED.matcher(text);
        if (!undated.matches()) {
            Matcher yearLast = YEAR_LAST.matcher(text);
            return yearLast.matches() ? yearLast.replaceFirst("$2 $1 $5 $3$4") : text;
        } else if (calendar == null) {
            throw new InputException("the time " + Printable.excerpt(text) + " has no "
                    + (undated.group(1) == null ? "date" : "year")
                    + "; give the day on which the log begins, as in --date 2026-01-05");
        }
        LocalDate day = undated.group(1) != null
                ? calendar.dayOf(MonthDay.of(month(undated.group(1)), Integer.parseInt(undated.group(2))))
                : calendar.dayOf(LocalTime.of(
                        Integer.parseInt(undated.group(4)),
                        Integer.parseInt(undated.group(5)),
                        Integer.parseInt(undated.group(6))));
        return day + " " + undated.group(3);
    }

    private static LocalTime timeOfDay(Matcher form) {
        if (form.group(5) == null) {
            return LocalTime.MIDNIGHT;
        }
        int hour = Integer.parseInt(form.group(5));
        if (form.group(9) != null) {
            hour = hour > 12 ? -1 : hour % 12 + (form.group(9).equalsIgnoreCase("pm") ? 12 : 0);
        }
        int nanos = form.group(8) == null ? 0 : Integer.parseInt((form.group(8) + "00000000").substring(0, 9));
        return LocalTime.of(
                hour,
                Integer.parseInt(form.group(6)),
                form.group(7) == null ? 0 : Integer.parseInt(form.group(7)),
                nanos);
    }

    private LocalDate date(String first, String second, String third, String separator, String text) {
        if (first.length() == 4 && isNumber(first)) {
            return LocalDate.of(Integer.parseInt(first), month(second), Integer.parseInt(third));
        } else if (third.length() != 4 && dateOrder == null && isNumber(first) && isNumber(second)) {
            throw new InputException(
                    "the date in " + Printable.excerpt(text) + " has no four-digit year; give --date-order dmy or mdy");
        }
        int year = Integer.parseInt(third);
        year += year >= 100 ? 0 : year >= 70 ? 1900 : 2000;
        boolean dayFirst = isNumber(first)
                && (!isNumber(second)
                        || orderOf(Integer.parseInt(first), Integer.parseInt(second), separator, text)
                                == DateOrder.DMY);
        String day = dayFirst ? first : second;
        return LocalDate.of(year, month(dayFirst ? second : first), isNumber(day) ? Integer.parseInt(day) : 0);
    }

    // Dots always put the day first. Otherwise a day past 12 settles it for the rest of the file.
    private DateOrder orderOf(int first, int second, String separator, String text) {
        if (dateOrder != null) {
            return dateOrder;
        } else if (orderSeen == null && (first > 12 || second > 12 || separator.startsWith("."))) {
            orderSeen = second > 12 ? DateOrder.MDY : DateOrder.DMY;
        } else if (orderSeen == null && first != second) {
            throw new InputException("the date in " + Printable.excerpt(text)
                    + " could have its day or its month first; give --date-order dmy or mdy");
        }
        return Objects.requireNonNullElse(orderSeen, DateOrder.DMY);
    }

    private static int month(String text) {
        String name = text.toLowerCase(Locale.ROOT);
        return isNumber(text)
                ? Integer.parseInt(text)
                : 1
                        + IntStream.range(0, MONTHS.size())
                                .filter(i -> MONTHS.get(i).startsWith(name))
                                .findFirst()
                                .orElse(-1);
    }

    private static boolean isNumber(String text) {
        return Character.isDigit(text.charAt(0));
    }
}
