package io.mdpi.cli.starter;

import io.mdpi.text.Printable;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes the contracts that a survey suggests. The file holds names from the traces, and no values. */
public final class Starter {
    private static final int MAX_OF_A_KIND = 8;

    private final StringBuilder text = new StringBuilder();
    private final Set<String> names = new HashSet<>();

    private record Use(Survey.Sent sent, String name, Survey.Field field) {
        String event() {
            return Starter.event(sent, Starter.name(name) + ": x");
        }
    }

    private Starter() {}

    public static String write(Survey survey) {
        Starter starter = new Starter();
        starter.text.append("# A contract says what must never happen. The traces have these events:\n#\n");
        for (Survey.Sent sent : survey.channels()) {
            String fields = sent.fields.keySet().stream()
                    .map(field -> name(field) + ": _")
                    .collect(Collectors.joining(", "));
            starter.text
                    .append("#   ")
                    .append(event(sent, fields))
                    .append("   ")
                    .append(sent.entries)
                    .append(sent.entries == 1 ? " entry\n" : " entries\n");
        }
        starter.text.append(
                "#\n# The contracts below are guesses from a sample. Keep those that are rules of your system.\n");
        List<Use> uses = survey.channels().stream()
                .flatMap(sent ->
                        sent.fields.entrySet().stream().map(field -> new Use(sent, field.getKey(), field.getValue())))
                .filter(use -> use.field().firstTimes.size() > 1)
                .toList();
        starter.suggestOrders(uses);
        starter.suggestUniqueness(uses);
        if (starter.names.isEmpty()) {
            Survey.Sent first = survey.channels().get(0);
            String event = event(
                    first,
                    first.fields.isEmpty()
                            ? ""
                            : name(first.fields.keySet().iterator().next()) + ": x");
            starter.add(
                    first.channel + "_repeated",
                    first.channel + " is not repeated within a millisecond",
                    (first.fields.isEmpty() ? "" : "exists x. ") + event + " . " + event + " within 1ms");
        }
        return starter.text.toString();
    }

    // Of the channels that always come first, the latest is the likeliest cause.
    private void suggestOrders(List<Use> uses) {
        Set<Survey.Sent> explained = new HashSet<>();
        for (Use later : uses) {
            Optional<Use> cause = uses.stream()
                    .filter(earlier -> !explained.contains(later.sent())
                            && !earlier.sent().equals(later.sent())
                            && alwaysPrecedes(earlier, later))
                    .max(Comparator.comparingLong(earlier -> earlier.field()
                            .firstTimes
                            .getOrDefault(
                                    later.field().firstTimes.keySet().iterator().next(), 0L)));
            if (cause.isPresent() && explained.size() < MAX_OF_A_KIND) {
                explained.add(later.sent());
                String first = cause.get().sent().channel;
                add(
                        later.sent().channel + "_without_" + first,
                        "Each " + later.sent().channel + " follows a " + first + " with its " + later.name(),
                        "exists x. not " + cause.get().event() + " . " + later.event());
            }
        }
    }

    private static boolean alwaysPrecedes(Use earlier, Use later) {
        return later.field().firstTimes.entrySet().stream()
                .allMatch(value ->
                        earlier.field().firstTimes.getOrDefault(value.getKey(), Long.MAX_VALUE) < value.getValue());
    }

    private void suggestUniqueness(List<Use> uses) {
        Set<Survey.Sent> done = new HashSet<>();
        uses.stream()
                .filter(use -> !use.field().repeats && done.add(use.sent()))
                .limit(MAX_OF_A_KIND)
                .forEach(use -> add(
                        use.sent().channel + "_twice",
                        "At most one " + use.sent().channel + " an hour for each " + use.name(),
                        "exists x. " + use.event() + " . " + use.event() + " within 1h"));
    }

    private void add(String wanted, String description, String never) {
        String base = wanted.replaceAll("[^A-Za-z0-9]+", "_").replaceFirst("^(?![A-Za-z])", "c");
        String name = base;
        for (int number = 2; !names.add(name); number++) {
            name = base + "_" + number;
        }
        text.append("\ncontract ")
                .append(name)
                .append(' ')
                .append(Printable.quoted(description))
                .append(":\n  never ")
                .append(never)
                .append('\n');
    }

    private static String event(Survey.Sent sent, String arguments) {
        return name(sent.channel) + "(" + arguments + ")@" + name(sent.service);
    }

    /** In quotes, unless it is a plain word that means nothing else. */
    private static String name(String text) {
        boolean plain = text.matches("[A-Za-z]\\w*(-\\w+)*")
                && !text.matches(
                        "x|set|contract|never|not|for|within|exists|sum|in|where|and|or|matches|true|false|null");
        return plain ? text : Printable.quoted(text);
    }
}
