package io.mdpi.translate;

import io.mdpi.term.Hints;
import io.mdpi.term.Id;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The paper's ψO: every routine is a listener at the hub, and queries its location from there. */
final class Orchestrated extends Placement {
    private final Id hub;
    private final Listeners listeners;

    Orchestrated(Listeners listeners, String hub) {
        this.listeners = listeners;
        this.hub = new Id.Name(hub);
    }

    @Override
    Term invoke(Routine routine, Id location, Map<String, Id> values) {
        Id channel = listeners.channelOf(routine);
        once(
                routine.name(),
                () -> listeners.add(
                        routine,
                        atHub(new Term.Repeat(new Term.Input(
                                channel,
                                null,
                                Routine.prepend(Routine.HERE, routine.parameters()),
                                routine.standalone())))));
        return new Term.Output(channel, null, Routine.prepend(location, routine.arguments(values)), new Term.Stop());
    }

    @Override
    Sys begin(Routine routine, List<Id> scopes, Function<Id, Map<String, Id>> values) {
        Id location = new Id.Var(Routine.HERE);
        return atHub(
                new Term.Each(Routine.HERE, scopes, Hints.NONE, invoke(routine, location, values.apply(location))));
    }

    @Override
    Sys assemble(List<Sys> beginnings) {
        return listeners.beside(beginnings);
    }

    @Override
    Term returnTo(Id location, Routine report, Map<String, Id> values) {
        return report.body().apply(location, values);
    }

    private Sys atHub(Term monitor) {
        return new Sys.Located(hub, new Term.Monitor(monitor, hub, ZERO));
    }
}
