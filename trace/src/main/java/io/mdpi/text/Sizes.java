package io.mdpi.text;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Numbers of bytes as users write them: {@code 512}, {@code 64k}, {@code 2GB}. */
public final class Sizes {
    private static final Pattern FORM = Pattern.compile("(?i)(\\d{1,12})\\s*([kmgt]?)(i?b)?");

    private Sizes() {}

    public static long parse(String text, long least, long most) {
        Matcher form = FORM.matcher(text);
        double size = !form.matches()
                ? -1
                : Long.parseLong(form.group(1))
                        * Math.pow(
                                1024,
                                form.group(2).isEmpty()
                                        ? 0
                                        : 1 + "kmgt".indexOf(form.group(2).toLowerCase(Locale.ROOT)));
        if (size < least || size > most) {
            throw new InputException("expected a size such as 512, 64k, 500m or 2g, from " + least + " to " + most);
        }
        return (long) size;
    }
}
