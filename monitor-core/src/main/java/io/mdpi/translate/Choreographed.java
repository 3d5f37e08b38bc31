package io.mdpi.translate;

import io.mdpi.term.Id;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The paper's ψC: every routine is a listener at each location that may need it, on a channel of that location. */
final class Choreographed extends Placement {
    private final Listeners listeners;

    Choreographed(Listeners listeners) {
        this.listeners = listeners;
    }

    @Override
    Term invoke(Routine routine, Id location, Map<String, Id> values) {
        Id channel = listeners.channelOf(routine);
        once(
                routine.name(),
                () -> listeners.add(
                        routine,
                        atEach(
                                routine.scopes(),
                                here -> new Term.Repeat(
                                        new Term.Input(channel, here, routine.parameters(), routine.standalone())))));
        return new Term.Output(channel, location, routine.arguments(values), new Term.Stop());
    }

    @Override
    Sys begin(Routine routine, List<Id> scopes, Function<Id, Map<String, Id>> values) {
        return atEach(scopes, here -> invoke(routine, here, values.apply(here)));
    }

    @Override
    Sys assemble(List<Sys> beginnings) {
        return listeners.beside(beginnings);
    }
}
