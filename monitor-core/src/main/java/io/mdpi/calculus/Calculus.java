package io.mdpi.calculus;

import static java.util.Objects.requireNonNull;

import io.mdpi.term.Program;
import io.mdpi.term.Sys;
import io.mdpi.text.InputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;

/**
 * Runs, explores and compares systems.
 *
 * @param closed the outside sends nothing, and takes outputs only on channels that no receiver in the system names
 */
public record Calculus(boolean closed, int maxStates) {
    public static final int DEFAULT_MAX_STATES = 250_000;

    private static final int MAX_POOL = 12;

    /** A step of a run, with the rules that derive it. */
    public record Step(String rules, Action action) {}

    /**
     * One run.
     *
     * @param traces the trace entities at its end, as a term
     * @param finished false when it was cut short
     */
    public record Run(List<Step> steps, String traces, boolean finished) {}

    /** The monitors of one file, or a system and its monitors, side by side. */
    public static Program together(List<Program> programs) {
        List<Program.Definition> definitions = programs.stream()
                .flatMap(program -> program.definitions().stream())
                .toList();
        if (definitions.stream().map(Program.Definition::name).distinct().count() < definitions.size()) {
            throw new InputException("two monitors have definitions of the same name; put them in separate files");
        }
        return new Program(
                programs.get(0).name(),
                "",
                definitions,
                Sys.par(programs.stream().map(Program::system).toList()));
    }

    /** Returns the program, or says what in it has no meaning in the calculus. */
    public static Program checked(Program program) {
        requireNonNull(new Start(program, Outside.of(List.of(program), true)).configuration);
        return program;
    }

    /** Picks steps at random. The outside sends only when the system can do nothing else. */
    public Run run(Program program, Filter filter, long seed, int maxSteps) {
        Start start = new Start(program, Outside.of(List.of(program), closed));
        Random random = new Random(seed);
        List<Step> steps = new ArrayList<>();
        Configuration state = start.configuration;
        try {
            while (steps.size() < maxSteps) {
                Configuration current = state;
                List<Transition> moves = start.transitions(state).stream()
                        .filter(move -> !move.target().equals(current)
                                && filter.label(move.action()).isPresent())
                        .toList();
                List<Transition> own = moves.stream()
                        .filter(move -> move.action().kind() != Action.Kind.INPUT)
                        .toList();
                List<Transition> choices = own.isEmpty() ? moves : own;
                if (choices.isEmpty()) {
                    return new Run(steps, Spelling.traces(state), true);
                }
                // The first numbers of java.util.Random barely differ between small seeds.
                Transition chosen = choices.get(Math.floorMod(random.nextLong(), choices.size()));
                steps.add(new Step(chosen.rules(), chosen.action()));
                state = chosen.target();
            }
        } catch (TooLarge e) {
            // The run so far still stands.
        }
        return new Run(steps, Spelling.traces(state), false);
    }

    public Lts explore(Program program, Filter filter) {
        return new Lts(new Start(program, Outside.of(List.of(program), closed)), filter, maxStates);
    }

    public Comparison compare(Program first, Filter firstFilter, Program second, Filter secondFilter) {
        Outside outside = Outside.of(List.of(first, second), closed);
        while (true) {
            Lts left = new Lts(new Start(first, outside), firstFilter, maxStates);
            Lts right = new Lts(new Start(second, outside), secondFilter, maxStates);
            Function<String, Comparison> undecided = bound ->
                    new Comparison(Comparison.Answer.UNDECIDED, List.of(), bound, left.states(), right.states());
            Optional<String> bound = left.boundReached().or(right::boundReached);
            if (bound.isPresent()) {
                return undecided.apply(bound.get());
            }
            try {
                Bisimulation bisimulation = new Bisimulation(left, right);
                if (!bisimulation.areEquivalent()) {
                    return new Comparison(
                            Comparison.Answer.DIFFERENT, bisimulation.difference(), "", left.states(), right.states());
                }
            } catch (TooLarge e) {
                return undecided.apply(String.valueOf(e.getMessage()));
            }
            // A pool stands for all fresh names only if it always has enough that neither side holds.
            int needed = outside.pool() == 0 ? 0 : left.freshNamesHeld() + right.freshNamesHeld() + outside.arity();
            if (needed <= outside.pool()) {
                return new Comparison(Comparison.Answer.EQUIVALENT, List.of(), "", left.states(), right.states());
            } else if (needed > MAX_POOL) {
                return undecided.apply(MAX_POOL + " fresh names");
            }
            outside = outside.withPool(needed);
        }
    }
}
