package io.mdpi.agent.isolation;

import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.SimpleTimeZone;
import java.util.TimeZone;
import org.jspecify.annotations.Nullable;

/**
 * What the agent's libraries get in place of parts of the JDK. The real ones would follow the service's locale and
 * properties, need a module that a small runtime lacks, or read a setting for good before the service has made it.
 */
public final class StandIns {
    private StandIns() {}

    /** Chronicle makes formats for dates, but a queue of plain bytes uses none. */
    public static final class DateFormat {
        public DateFormat(String pattern) {}

        public DateFormat(String pattern, Locale locale) {}

        public void setTimeZone(@Nullable TimeZone zone) {}
    }

    public interface SignalHandler {}

    public interface RuntimeBean {
        default List<String> getInputArguments() {
            return List.of();
        }

        default String getName() {
            return ProcessHandle.current().pid() + "@localhost";
        }
    }

    public static RuntimeBean getRuntimeMXBean() {
        return new RuntimeBean() {};
    }

    public static @Nullable TimeZone getTimeZone(String id) {
        return null;
    }

    public static TimeZone getDefault() {
        return new SimpleTimeZone(0, "UTC");
    }

    public static String toLowerCase(String text) {
        return text.toLowerCase(Locale.ROOT);
    }

    public static String toUpperCase(String text) {
        return text.toUpperCase(Locale.ROOT);
    }

    @SuppressWarnings("AnnotateFormatMethod")
    public static String format(String format, Object... values) {
        return String.format((Locale) null, format, values);
    }

    public static DateTimeFormatter ofPattern(String pattern) {
        return DateTimeFormatter.ofPattern(pattern, Locale.ROOT);
    }

    public static boolean getBoolean(String name) {
        return Boolean.parseBoolean(PrivateSystem.getProperty(name));
    }

    // The agent sets no numbers for its libraries.

    public static Integer getInteger(String name, int usual) {
        return usual;
    }

    public static @Nullable Integer getInteger(String name, @Nullable Integer usual) {
        return usual;
    }

    public static Long getLong(String name, long usual) {
        return usual;
    }

    public static @Nullable Long getLong(String name, @Nullable Long usual) {
        return usual;
    }
}
