package io.mdpi.agent.rules;

import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a field's value comes from, such as {@code arg0.patient.id}.
 *
 * @param argument the N of {@code argN}
 */
public record FieldPath(String field, Root root, int argument, List<String> properties) {
    private static final Pattern FORM =
            Pattern.compile("(?:arg(\\d{1,3})|(this|return|thrown))((?:\\.[^.\\s()\\[\\]]++)*+)");

    /** What a path starts from. */
    public enum Root {
        ARGUMENT,
        THIS,
        RETURN,
        THROWN
    }

    static FieldPath parse(String field, String text) {
        Matcher form = FORM.matcher(text);
        if (!form.matches()) {
            throw new InputException(
                    "expected argN, this, return or thrown, then property names, as in arg0.patient.id; found "
                            + Printable.excerpt(text));
        }
        List<String> properties = form.group(3).isEmpty()
                ? List.of()
                : List.of(form.group(3).substring(1).split("\\.", -1));
        if (form.group(1) != null) {
            return new FieldPath(field, Root.ARGUMENT, Integer.parseInt(form.group(1)), properties);
        }
        return new FieldPath(field, Root.valueOf(form.group(2).toUpperCase(Locale.ROOT)), 0, properties);
    }
}
