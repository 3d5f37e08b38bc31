package io.mdpi.bench.lab;

import com.google.errorprone.annotations.FormatMethod;
import java.util.List;
import java.util.Locale;

/** Checks, sums up and prints what was measured. */
public final class Results {
    private Results() {}

    public static void expect(String what, Object wanted, Object found) {
        if (!wanted.equals(found)) {
            throw new IllegalStateException(what + ": expected " + wanted + ", found " + found);
        }
    }

    public static double median(List<Double> values) {
        return (quantile(values, 0.4999) + quantile(values, 0.5001)) / 2;
    }

    public static double quantile(List<Double> values, double share) {
        return values.stream().sorted().toList().get(Math.min(values.size() - 1, (int) (share * values.size())));
    }

    public static double secondsSince(long nanoTime) {
        return (double) (System.nanoTime() - nanoTime) / 1e9;
    }

    public static void header(String... names) {
        System.out.println("| " + String.join(" | ", names) + " |\n" + "| --- ".repeat(names.length) + "|");
    }

    @FormatMethod
    public static void row(String format, Object... values) {
        System.out.println("| " + String.format(Locale.ROOT, format, values) + " |");
    }
}
