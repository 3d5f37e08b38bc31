package io.mdpi.translate;

import io.mdpi.term.Id;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The nested form of the paper's ψM: a routine is part of the monitor that goes to its location. */
final class Migrating extends Placement {
    /** A deeper routine becomes a definition, which keeps terms within the parser's limit. */
    private static final int MAX_NESTING = 6;

    private int nesting;

    @Override
    Term invoke(Routine routine, Id location, Map<String, Id> values) {
        return new Term.Go(location, run(routine, location, values));
    }

    @Override
    Sys begin(Routine routine, List<Id> scopes, Function<Id, Map<String, Id>> values) {
        return atEach(scopes, here -> run(routine, here, values.apply(here)));
    }

    @Override
    Sys assemble(List<Sys> beginnings) {
        return Sys.par(beginnings);
    }

    private Term run(Routine routine, Id location, Map<String, Id> values) {
        if (routine.callers() > 1 || nesting == MAX_NESTING) {
            Map<String, Id> all = new HashMap<>(values);
            all.put(Routine.HERE, location);
            return call(
                    routine.name(),
                    Routine.prepend(Routine.HERE, routine.parameters()),
                    all,
                    unused -> routine.standalone());
        }
        nesting++;
        Term body = routine.body().apply(location, values);
        nesting--;
        return body;
    }
}
