package io.mdpi.calculus;

import java.util.List;
import java.util.Locale;

/**
 * A label of the preLTS.
 *
 * @param from with {@code to}, the locations of the tag; {@link #OUTSIDE} for a partner that is not in the system
 * @param index the timestamp in a trace tag, else -1
 * @param channel empty for a step that is no communication
 * @param extruded the private names among the values, which this output makes public
 */
public record Action(
        Kind kind,
        Tag tag,
        String from,
        String to,
        long index,
        String channel,
        List<String> values,
        List<String> extruded) {
    public static final String OUTSIDE = "_";

    public enum Kind {
        SILENT,
        OUTPUT,
        INPUT,
        OK,
        FAIL
    }

    /** Who acts. */
    public enum Tag {
        PROCESS,
        MONITOR,
        TRACE
    }

    /** Such as {@code c!(v)}, {@code (#1)c!(#1)}, {@code c?(v)}, {@code fail} or {@code tau}. */
    public String untagged() {
        String list = "(" + String.join(", ", values) + ")";
        return switch (kind) {
            case SILENT -> Filter.SILENT;
            case OUTPUT -> (extruded.isEmpty() ? "" : "(" + String.join(", ", extruded) + ")") + channel + "!" + list;
            case INPUT -> channel + "?" + list;
            case OK -> "ok";
            case FAIL -> values.isEmpty() ? "fail" : "fail" + list;
        };
    }

    /** With its tag, as in the paper, and with what a silent communication passed. */
    @Override
    public String toString() {
        String passed =
                kind == Kind.SILENT && !channel.isEmpty() ? "  " + channel + "(" + String.join(", ", values) + ")" : "";
        return untagged() + " <" + tag.name().toLowerCase(Locale.ROOT).charAt(0) + ":" + from + "," + to
                + (index < 0 ? "" : ":" + index) + ">" + passed;
    }
}
