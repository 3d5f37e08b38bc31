package io.mdpi.agent.builtin;

import io.mdpi.text.InputException;
import io.mdpi.trace.Locations;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The text of a causal clock in a message: {@code 1;location:trace-id:count;...}, the sender first. */
final class ClockHeader {
    static final String NAME = "mdpi-clock";
    static final int MAX_CHARS = 1024;

    private static final String VERSION = "1";
    private static final int MAX_DIGITS = 18;
    private static final Pattern PART = Pattern.compile("([\\w.%-]{1,255}):(\\p{XDigit}{1,16}):(\\d{1,18})");

    private ClockHeader() {}

    /** So many entries of a location's trace have happened. */
    record Count(String location, String traceId, long entries) {}

    /** A header up to the sender's own count. */
    static String opening(String location, String traceId) {
        return VERSION + part(location, traceId);
    }

    /** What follows the sender's count. Counts that do not fit are left out, which loses some order and invents none. */
    static String rest(String opening, List<Count> counts) {
        StringBuilder text = new StringBuilder();
        for (Count count : counts) {
            String part = part(count.location(), count.traceId()) + count.entries();
            if (opening.length() + MAX_DIGITS + text.length() + part.length() > MAX_CHARS) {
                break;
            }
            text.append(part);
        }
        return text.toString();
    }

    private static String part(String location, String traceId) {
        return ";" + Locations.flatName(location) + ":" + traceId + ":";
    }

    /** Null when it is malformed. */
    static @Nullable List<Count> read(String text) {
        String[] parts = text.length() > MAX_CHARS ? new String[] {""} : text.split(";", -1);
        List<Count> counts = new ArrayList<>();
        for (int i = 1; i < parts.length; i++) {
            Matcher part = PART.matcher(parts[i]);
            if (!part.matches()) {
                return null;
            }
            try {
                counts.add(new Count(
                        Locations.checked(Locations.fromFlatName(part.group(1))),
                        part.group(2),
                        Long.parseLong(part.group(3))));
            } catch (InputException e) {
                return null;
            }
        }
        return parts[0].equals(VERSION) ? counts : null;
    }
}
