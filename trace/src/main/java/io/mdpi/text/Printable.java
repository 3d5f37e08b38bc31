package io.mdpi.text;

import java.util.stream.Collectors;

/** Makes users' text safe to show: no character of it can move the cursor, recolour a terminal or forge a line. */
public final class Printable {
    private Printable() {}

    /** The text with control and direction characters written as escapes. */
    public static String of(String text) {
        StringBuilder out = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char next = text.charAt(i);
            switch (next) {
                case '\n' -> out.append("\\n");
                case '\r' -> out.append("\\r");
                case '\t' -> out.append("\\t");
                default -> {
                    if (isUnsafe(next)) {
                        out.append(String.format("\\u%04x", (int) next));
                    } else {
                        out.append(next);
                    }
                }
            }
        }
        return out.toString();
    }

    /** As {@link #of}, for a message whose line breaks are our own. */
    public static String lines(String message) {
        return message.lines().map(Printable::of).collect(Collectors.joining("\n"));
    }

    /** The text as a string literal of JSON, contracts and monitors. */
    public static String quoted(String text) {
        return '"' + of(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
    }

    /** As {@link #quoted}, cut short for an error message. */
    public static String excerpt(String text) {
        return quoted(text.length() > 60 ? text.substring(0, 57) + "..." : text);
    }

    private static boolean isUnsafe(char c) {
        return Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    }
}
