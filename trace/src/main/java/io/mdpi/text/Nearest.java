package io.mdpi.text;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Finds the name that a user probably meant. */
public final class Nearest {
    private static final int COMPARED_CHARS = 100;

    private Nearest() {}

    /** A clause such as {@code ; the nearest is "send"} to end a message with, or nothing without candidates. */
    public static String hint(String name, Collection<String> candidates) {
        return among(name, candidates)
                .map(nearest -> "; the nearest is " + Printable.excerpt(nearest))
                .orElse("");
    }

    public static Optional<String> among(String name, Collection<String> candidates) {
        return candidates.stream()
                .min(Comparator.<String>comparingInt(candidate -> distance(fold(name), fold(candidate)))
                        .thenComparing(Comparator.naturalOrder()));
    }

    /** Whether two names differ by no more than a slip or two of the finger. */
    public static boolean isSlipOf(String name, String other) {
        int allowed = Math.min(name.length(), other.length()) > 4 ? 2 : 1;
        return Math.abs(name.length() - other.length()) <= allowed && distance(fold(name), fold(other)) <= allowed;
    }

    private static String fold(String name) {
        return name.substring(0, Math.min(name.length(), COMPARED_CHARS)).toLowerCase(Locale.ROOT);
    }

    // Edit distance in which swapping two neighbours, the commonest slip, counts once.
    private static int distance(String a, String b) {
        int[][] cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    cost[i][j] = i + j;
                    continue;
                }
                int replace = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                cost[i][j] = Math.min(replace, 1 + Math.min(cost[i - 1][j], cost[i][j - 1]));
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
                }
            }
        }
        return cost[a.length()][b.length()];
    }
}
