package io.mdpi.term;

import java.util.List;

/** A system: processes at locations. */
public sealed interface Sys {
    record Located(Id location, Term process) implements Sys {}

    record Par(List<Sys> parts) implements Sys {}

    record New(List<String> names, Sys body) implements Sys {}

    /** An extension: the body once for each location that one of the scopes covers; no scopes means all. */
    record Each(String variable, List<Id> scopes, Sys body) implements Sys {}

    /** The parts side by side, in the simplest term. */
    static Sys par(List<Sys> parts) {
        return parts.size() == 1 ? parts.get(0) : new Par(List.copyOf(parts));
    }
}
