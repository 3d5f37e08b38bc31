package io.mdpi.calculus;

import io.mdpi.term.Id;
import io.mdpi.term.Program;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a system's environment can do. When two systems are compared they have the same one.
 *
 * @param names the free names, which it may send
 * @param locations those that {@code each} ranges over
 * @param received the channels on which a system has a receiver of its own
 * @param closed it sends nothing, and takes outputs only on the other channels
 * @param pool with replicated inputs, how many fresh names it has to reuse; 0 for a new one each time
 * @param arity the most values in one input
 */
record Outside(List<String> names, List<String> locations, Set<String> received, boolean closed, int pool, int arity) {
    static Outside of(List<Program> programs, boolean closed) {
        Survey survey = new Survey();
        for (Program program : programs) {
            program.definitions()
                    .forEach(definition -> survey.term(
                            new Term.Input(new Id.Var("def"), null, definition.parameters(), definition.body()),
                            List.of("def"),
                            true));
            survey.system(program.system(), List.of());
        }
        int pool = survey.replicatedInput && !closed ? Math.max(1, survey.arity) : 0;
        return new Outside(
                List.copyOf(survey.names), List.copyOf(survey.locations), survey.received, closed, pool, survey.arity);
    }

    /** Whether it receives on a public channel. */
    boolean takes(String channel) {
        return !closed || !(received.contains(channel) || Atoms.isPublished(channel));
    }

    Outside withPool(int size) {
        return new Outside(names, locations, received, closed, size, arity);
    }

    /** Walks the terms, and refuses those that have no meaning here. */
    private static final class Survey {
        final Set<String> names = new TreeSet<>();
        final Set<String> locations = new TreeSet<>();
        final Set<String> received = new HashSet<>();
        boolean replicatedInput;
        int arity;

        void system(Sys system, List<String> bound) {
            if (system instanceof Sys.Par par) {
                par.parts().forEach(part -> system(part, bound));
            } else if (system instanceof Sys.New restricted) {
                system(
                        restricted.body(),
                        Stream.concat(bound.stream(), restricted.names().stream())
                                .toList());
            } else if (system instanceof Sys.Each each) {
                each.scopes().forEach(this::location);
                system(
                        each.body(),
                        Stream.concat(bound.stream(), Stream.of(each.variable()))
                                .toList());
            } else if (system instanceof Sys.Located located) {
                location(located.location());
                term(located.process(), bound, false);
            }
        }

        void term(Term term, List<String> bound, boolean replicated) {
            Map<String, Id> variables = bound.stream().distinct().collect(Collectors.toMap(name -> name, Id.Var::new));
            UnaryOperator<String> noting = name -> {
                Rewriter.require(
                        !Atoms.isPrivate(name) && !Atoms.isPublished(name), "names that start with U+0001 or U+0002");
                names.add(name);
                return name;
            };
            inputs(new Rewriter(variables, 0, noting, Term::par).apply(term), replicated);
        }

        private void inputs(Term term, boolean replicated) {
            if (term instanceof Term.Input input) {
                if (input.channel() instanceof Id.Name) {
                    received.add(input.channel().text());
                }
                noteInput(input.variables().size(), replicated);
            } else if (term instanceof Term.Query query) {
                noteInput(query.pattern().arguments().size(), replicated);
            } else if (term instanceof Term.Each each) {
                each.scopes().forEach(this::location);
            }
            term.continuations().forEach(next -> inputs(next, replicated || term instanceof Term.Repeat));
        }

        private void noteInput(int values, boolean replicated) {
            arity = Math.max(arity, values);
            replicatedInput |= replicated && values > 0;
        }

        private void location(Id location) {
            if (location instanceof Id.Name) {
                locations.add(location.text());
                names.add(location.text());
            }
        }
    }
}
