package io.mdpi.value;

import java.math.BigDecimal;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Texts that spell numbers. */
public final class Numerals {
    /** In arithmetic, the most digits of a number, and the furthest that its point may be from its last digit. */
    public static final int MAX_DIGITS = 1000;

    public static final long NOT_PLAIN = Long.MIN_VALUE;

    /** The scale of {@link #inMillionths}. */
    public static final int MILLIONTHS = 6;

    private static final long[] POWERS_OF_TEN = {1, 10, 100, 1000, 10_000, 100_000, 1_000_000};
    private static final int MAX_PLAIN_DIGITS = 40;
    private static final int DIGITS_IN_LONG = 18;
    private static final int MAX_EXPONENT_DIGITS = 15;

    /** Wider than JSON's form: logs also have +5, 007 and .5. */
    private static final Pattern READABLE =
            Pattern.compile("[+-]?(\\d{1,2000}(\\.\\d{0,2000})?|\\.\\d{1,2000})([eE][+-]?\\d{1,8})?");

    private Numerals() {}

    /** Whether it is a number as JSON writes one. */
    public static boolean isJson(String text) {
        int start = text.startsWith("-") ? 1 : 0;
        int at = afterDigits(text, start);
        if (at == start || (text.charAt(start) == '0' && at > start + 1)) {
            return false;
        } else if (at < text.length() && text.charAt(at) == '.') {
            int fraction = at + 1;
            at = afterDigits(text, fraction);
            if (at == fraction) {
                return false;
            }
        }
        if (at < text.length() && (text.charAt(at) == 'e' || text.charAt(at) == 'E')) {
            int exponent = text.startsWith("+", at + 1) || text.startsWith("-", at + 1) ? at + 2 : at + 1;
            at = afterDigits(text, exponent);
            return at == text.length() && at > exponent && at - exponent <= MAX_EXPONENT_DIGITS;
        }
        return at == text.length();
    }

    private static int afterDigits(String text, int from) {
        int at = from;
        while (at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9') {
            at++;
        }
        return at;
    }

    /** One text for all of JSON's spellings of a number. Any other text is its own, and so is a plain whole number. */
    public static String canonical(String text) {
        char first = text.isEmpty() ? ' ' : text.charAt(0);
        boolean isOwn = first > '9'
                || isNegativeWhole(text)
                || (text.length() <= MAX_PLAIN_DIGITS && afterDigits(text, 0) == text.length())
                || !isJson(text);
        return isOwn ? text : respell(text);
    }

    private static boolean isNegativeWhole(String text) {
        return text.length() <= MAX_PLAIN_DIGITS
                && text.startsWith("-")
                && !text.startsWith("-0")
                && afterDigits(text, 1) == text.length();
    }

    // On the text itself, since parsing takes time in the square of its length.
    private static String respell(String text) {
        int mark = Math.max(text.indexOf('e'), text.indexOf('E'));
        int end = mark < 0 ? text.length() : mark;
        int point = text.indexOf('.');
        String sign = text.startsWith("-") ? "-" : "";
        String digits = text.substring(sign.length(), end).replace(".", "");
        int from = 0;
        int to = digits.length();
        while (from < to && digits.charAt(from) == '0') {
            from++;
        }
        while (from < to && digits.charAt(to - 1) == '0') {
            to--;
        }
        long exponent = (mark < 0 ? 0 : Long.parseLong(text.substring(mark + 1)))
                - (point < 0 ? 0 : end - point - 1)
                + (digits.length() - to);
        if (from == to) {
            return "0";
        }
        String significant = sign + digits.substring(from, to);
        return exponent >= 0 && to - from + exponent <= MAX_PLAIN_DIGITS
                ? significant + "0".repeat((int) exponent)
                : significant + "e" + exponent;
    }

    /** Null if it does not read as a number. */
    public static @Nullable BigDecimal read(String text) {
        int start = text.startsWith("-") ? 1 : 0;
        long unscaled = 0;
        int point = -1;
        boolean isPlain = text.length() > start && text.length() - start <= DIGITS_IN_LONG;
        for (int at = start; isPlain && at < text.length(); at++) {
            char next = text.charAt(at);
            if (next >= '0' && next <= '9') {
                unscaled = 10 * unscaled + (next - '0');
            } else {
                isPlain = next == '.' && point < 0 && at > start;
                point = at;
            }
        }
        if (isPlain) {
            return BigDecimal.valueOf(start == 0 ? unscaled : -unscaled, point < 0 ? 0 : text.length() - point - 1);
        }
        return READABLE.matcher(text).matches() ? new BigDecimal(text) : null;
    }

    /** A plain decimal in millionths, if those fit a long; else {@link #NOT_PLAIN}. */
    public static long inMillionths(String text) {
        int start = text.startsWith("-") ? 1 : 0;
        long units = 0;
        int point = -1;
        for (int at = start; at < text.length(); at++) {
            char next = text.charAt(at);
            if (next >= '0' && next <= '9') {
                units = 10 * units + (next - '0');
            } else if (next == '.' && point < 0 && at > start) {
                point = at;
            } else {
                return NOT_PLAIN;
            }
        }
        int places = point < 0 ? 0 : text.length() - point - 1;
        int whole = (point < 0 ? text.length() : point) - start;
        return whole == 0 || places > MILLIONTHS || whole + MILLIONTHS > DIGITS_IN_LONG
                ? NOT_PLAIN
                : (start == 0 ? units : -units) * POWERS_OF_TEN[MILLIONTHS - places];
    }

    /** Whether arithmetic takes it. Adding 1 to 1e99999999 would fill the heap. */
    public static boolean isWithinLimit(BigDecimal number) {
        return Math.abs(number.scale()) <= MAX_DIGITS && number.precision() <= MAX_DIGITS;
    }

    /** Without an exponent, or zeros at the end of its fraction. */
    public static String show(BigDecimal number) {
        return number.stripTrailingZeros().toPlainString();
    }
}
