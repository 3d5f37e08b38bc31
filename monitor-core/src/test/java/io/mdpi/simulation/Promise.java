package io.mdpi.simulation;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;

/**
 * A random contract about one id, and the oracle for it. The oracle reads true times and all events, recorded or not, and
 * shares no code with the engine.
 *
 * @param absences one more than the steps: before each step, and after the last; null where there is none
 * @param window in milliseconds, over all the steps; 0 for none
 */
record Promise(List<Pattern> steps, List<Pattern> absences, long window) {
    private static final List<String> SCOPES = List.of("north", "south", "south", "east", "_");

    /** {@code millis} is an absence's duration, or 0. */
    record Pattern(String channel, String scope, long millis) {
        boolean fits(Event event, String id) {
            return event.channel().equals(channel)
                    && event.id().equals(id)
                    && (scope.equals("_") || (event.location() + "/").startsWith(scope + "/"));
        }

        @Override
        public String toString() {
            return channel + "(x)@" + scope + (millis == 0 ? "" : " for " + millis + "ms");
        }
    }

    static Promise random(Random random) {
        int length = 1 + random.nextInt(3);
        List<Pattern> steps =
                Stream.generate(() -> pattern(random, 0)).limit(length).toList();
        List<Pattern> absences = new ArrayList<>();
        for (int i = 0; i <= length; i++) {
            boolean timed = i == length || (i == 0 && random.nextBoolean());
            absences.add(random.nextInt(5) < 2 ? pattern(random, timed ? duration(random) : 0) : null);
        }
        return new Promise(steps, absences, length > 1 && random.nextBoolean() ? duration(random) : 0);
    }

    private static Pattern pattern(Random random, long millis) {
        return new Pattern(
                World.CHANNELS.get(random.nextInt(World.CHANNELS.size())),
                SCOPES.get(random.nextInt(SCOPES.size())),
                millis);
    }

    // Half way between two ticks, so that the skew never blurs it.
    private static long duration(Random random) {
        return (1 + random.nextInt(12)) * World.TICK + World.TICK / 2;
    }

    String text() {
        StringJoiner middle = new StringJoiner(" . ");
        for (int i = 0; i < steps.size(); i++) {
            if (i > 0 && absences.get(i) != null) {
                middle.add("not " + absences.get(i));
            }
            middle.add(steps.get(i).toString());
        }
        Pattern last = absences.get(steps.size());
        return "contract c: never exists x. " + (absences.get(0) == null ? "" : "not " + absences.get(0) + " . ") + "("
                + middle + (window == 0 ? "" : " within " + window + "ms") + ")"
                + (last == null ? "" : " . not " + last);
    }

    /** The last events of the true violations. */
    Set<Event> violations(List<Event> history) {
        Set<Event> found = new HashSet<>();
        for (Event first : history) {
            Pattern before = absences.get(0);
            long since = before == null || before.millis() == 0 ? Long.MIN_VALUE : first.millis() - before.millis();
            if (steps.get(0).fits(first, first.id()) && isSilent(history, before, first.id(), since, first.millis())) {
                extend(history, first, first, 1, found);
            }
        }
        return found;
    }

    private void extend(List<Event> history, Event first, Event last, int step, Set<Event> found) {
        Pattern absence = absences.get(step);
        if (step == steps.size()) {
            boolean inTime = window == 0 || last.millis() - first.millis() <= window;
            if (inTime
                    && (absence == null
                            || isSilent(
                                    history, absence, last.id(), last.millis(), last.millis() + absence.millis()))) {
                found.add(last);
            }
            return;
        }
        for (Event next : history) {
            if (next.millis() > last.millis()
                    && steps.get(step).fits(next, last.id())
                    && isSilent(history, absence, last.id(), last.millis(), next.millis())) {
                extend(history, first, next, step + 1, found);
            }
        }
    }

    private static boolean isSilent(List<Event> history, Pattern absence, String id, long after, long before) {
        return absence == null
                || history.stream()
                        .noneMatch(
                                event -> event.millis() > after && event.millis() < before && absence.fits(event, id));
    }
}
