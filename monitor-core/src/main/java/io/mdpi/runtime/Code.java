package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Selector;
import io.mdpi.term.Program;
import io.mdpi.text.Printable;
import io.mdpi.trace.Locations;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A program, compiled for execution. Every process that compiles the same program numbers its operations alike. */
public final class Code {
    private final String id;
    private final Program program;
    private final Compiler compiled;
    private Projection projection;
    private final Author author;
    private boolean retired;

    @Nullable
    Quota quota;

    /** Where one of its monitors waited last, which spares the next one a look-up. */
    WaitingRoom.@Nullable Line recentLine;

    /** Where a program comes from, which says how far it can be relied on. */
    public enum Author {
        /** A translation. It ends by itself, and a message that arrives twice changes none of its verdicts. */
        CONTRACT,
        /** It runs under a quota, and each of its messages must arrive exactly once. */
        HAND
    }

    /**
     * A monitor that the program places at a location.
     *
     * @param scopes null for a fixed place; otherwise it is placed for each location covered, which goes in slot 0
     */
    record Seed(@Nullable List<String> scopes, Ref place, Op start) {
        /** Where it goes when this location appears, or with null when the program starts; null for nowhere. */
        @Nullable
        String placeFor(@Nullable String location) {
            if (scopes == null || location == null) {
                return scopes == null && location == null ? Ref.textOf(requireNonNull(place.constant())) : null;
            } else if (!scopes.isEmpty() && scopes.stream().noneMatch(scope -> Locations.covers(scope, location))) {
                return null;
            }
            return place.constant() != null ? Ref.textOf(place.constant()) : location;
        }
    }

    /**
     * Throws, with the cause, if the program cannot run over real traces.
     *
     * @param id the same in every process that runs this deployment of the program
     */
    public Code(String id, Program program, Author author) {
        this.author = author;
        this.id = id;
        this.program = program;
        compiled = new Compiler(program);
        projection = new Projection(compiled.selectors);
    }

    public String id() {
        return id;
    }

    public String name() {
        return program.name();
    }

    /** Whether the program also has processes or traces, for which the real services stand in. */
    public boolean hasProcesses() {
        return compiled.hasProcesses;
    }

    /** The channels that it queries by name. */
    public Set<Selector> selectors() {
        return compiled.selectors.stream()
                .filter(selector -> !selector.channel().isEmpty())
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    /** The locations that it names as places to run, fixed in its text. */
    public Set<String> places() {
        return Collections.unmodifiableSet(compiled.places);
    }

    /** The locations whose traces it names. */
    public Set<String> traces() {
        return Collections.unmodifiableSet(compiled.traces);
    }

    String description() {
        return program.description();
    }

    List<Op> ops() {
        return compiled.ops;
    }

    List<Seed> seeds() {
        return compiled.seeds;
    }

    /** Where a channel that no monitor made has its home: at its first receiver, or else at the first monitor. */
    String homeOf(String channel) {
        String home = compiled.homes.get(channel);
        if (home == null && compiled.firstPlace == null) {
            throw new Monitor.Stuck("the channel " + Printable.excerpt(channel) + " needs a location, as in c@k");
        }
        return home != null ? home : requireNonNull(compiled.firstPlace);
    }

    Projection projection() {
        return projection;
    }

    /** Programs that are deployed together read a remote trace together. */
    void start(Projection common, long maxSteps) {
        projection = common;
        quota = author == Author.HAND ? new Quota(maxSteps) : null;
    }

    public Author author() {
        return author;
    }

    Set<Selector> selectorsOfAnyChannel() {
        return compiled.selectors;
    }

    void retire() {
        retired = true;
    }

    boolean isRetired() {
        return retired;
    }
}
