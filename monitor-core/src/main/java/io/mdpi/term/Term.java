package io.mdpi.term;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A process or a monitor. The parser keeps each to its own forms. */
public sealed interface Term {
    Term STOP = new Stop();

    // Forms of both.

    record Stop() implements Term {}

    /** With {@code home}, the channel is the one of that name at that location: {@code c@k!(v)}. */
    record Output(Id channel, @Nullable Id home, List<Id> values, Term next) implements Term {}

    record Input(Id channel, @Nullable Id home, List<String> variables, Term next) implements Term {}

    record New(String name, Term body) implements Term {}

    record If(Condition condition, Term then, Term otherwise) implements Term {}

    record Par(List<Term> parts) implements Term {}

    /** Replication. Of a query, it means every matching entry. */
    record Repeat(Term body) implements Term {}

    // Forms of processes.

    /** A monitor, with the location and index of the entry that it reads next. */
    record Monitor(Term body, Id location, Id index) implements Term {}

    record Trace(Id channel, List<Id> values, long index) implements Term {}

    // Forms of monitors.

    record Query(EntryPattern pattern, Hints hints, Term next) implements Term {}

    record Sync(Id location, Term next) implements Term {}

    record GetI(String location, String index, Term next) implements Term {}

    record SetI(Id location, Alignment alignment, Id index, Term next) implements Term {}

    record Go(Id location, Term next) implements Term {}

    record Ok() implements Term {}

    /** The bindings go into the verdict. */
    record Fail(Map<String, Id> bindings) implements Term {}

    // Extensions of monitors.

    /** The body once for each location, now or later, that one of the scopes covers; no scopes means all. */
    record Each(String variable, List<Id> scopes, Hints hints, Term body) implements Term {}

    /** The body once for each of the values. */
    record For(String variable, List<Id> values, Term body) implements Term {}

    /** One step of a visit to all locations of a scope: binds one that was not visited, and the visits so far. */
    record Next(String location, String visits, @Nullable Id scope, Id visited, Term then, Term otherwise)
            implements Term {}

    /**
     * Goes on once the location's trace shows no such entry in a stretch. The stretch lies between two positions, or
     * runs from or up to one; it has no end only at the start of the trace.
     */
    record Absent(
            EntryPattern pattern,
            Id location,
            @Nullable Id after,
            @Nullable Id before,
            @Nullable Long nanos,
            Term next) implements Term {}

    record Call(String definition, List<Id> arguments) implements Term {}

    /** How {@code setI} reads its index. */
    enum Alignment {
        /** As the index itself. */
        AT,
        /** As a position from {@code getI}: start at the first entry that is after that one. */
        AFTER,
        /** As {@link #AFTER}, with an inconclusive copy that starts at the first entry that is not before it. */
        AROUND
    }

    /** The parts side by side, in the simplest term. */
    static Term par(List<Term> parts) {
        return parts.isEmpty() ? STOP : parts.size() == 1 ? parts.get(0) : new Par(List.copyOf(parts));
    }
}
