package io.mdpi.runtime.code;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.history.Selector;
import io.mdpi.term.Program;
import io.mdpi.text.Printable;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A program, compiled for execution. Every process that compiles the same program numbers its operations alike. */
public final class Code {
    private final String id;
    private final Program program;
    private final Compiled compiled;
    private final Reach reach;
    private final Author author;
    private final @Nullable Contract contract;
    private final List<Optional<Sought>> sought;

    /** Where a program comes from, which says how far it can be relied on. */
    public enum Author {
        /** A translation. It ends by itself, and a message that arrives twice changes none of its verdicts. */
        CONTRACT,
        /** It runs under a quota, and each of its messages must arrive exactly once. */
        HAND
    }

    /**
     * Throws, with the cause, if the program cannot run over real traces.
     *
     * @param id the same in every process that runs this deployment of the program
     */
    public Code(String id, Program program, Author author) {
        this(id, program, author, null);
    }

    /** For the translation of a contract, or with null a hand-written program. An engine can divide a contract by key. */
    public Code(String id, Program program, @Nullable Contract contract) {
        this(id, program, contract == null ? Author.HAND : Author.CONTRACT, contract);
    }

    private Code(String id, Program program, Author author, @Nullable Contract contract) {
        this.contract = contract;
        this.author = author;
        this.id = id;
        this.program = program;
        compiled = Compiler.compile(program);
        reach = Reach.of(compiled);
        sought = compiled.ops().stream()
                .map(op -> Optional.ofNullable(author == Author.CONTRACT ? Sought.by(op, compiled) : null))
                .toList();
    }

    public String id() {
        return id;
    }

    public String name() {
        return program.name();
    }

    public String description() {
        return program.description();
    }

    /** What it was translated from, if that is known. */
    public @Nullable Contract contract() {
        return contract;
    }

    /** Where a monitor at this operation has a variable; null if it needs it no more. */
    public @Nullable Ref liveAt(Op op, String variable) {
        Ref ref = compiled.scopes().get(op.header().number()).variables().get(variable);
        return ref != null && op.header().live().contains(ref.slot()) ? ref : null;
    }

    public Author author() {
        return author;
    }

    /** Whether the program also has processes or traces, for which the real services stand in. */
    public boolean hasProcesses() {
        return compiled.hasProcesses();
    }

    /** The channels that it queries by name. */
    public Set<Selector> selectors() {
        return compiled.selectors().stream()
                .filter(selector -> !selector.channel().isEmpty())
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    /** Also those for any channel or for one in a variable, which have an empty one. */
    public Set<Selector> selectorsOfAnyChannel() {
        return compiled.selectors();
    }

    /** The locations that it names as places to run, fixed in its text. */
    public Set<String> places() {
        return compiled.places();
    }

    /** The locations whose traces it names. */
    public Set<String> traces() {
        return compiled.traces();
    }

    /** Whether its text names this place as one where a step may be. */
    public boolean names(String place) {
        boolean names = compiled.traces().contains(place);
        for (InitialMonitor initial : compiled.initialMonitors()) {
            names |= initial.scopes() != null && initial.scopes().contains(place);
        }
        return names;
    }

    /** Whether its monitors align by the moment of their arrival. */
    public boolean syncs() {
        return compiled.ops().stream().anyMatch(Op.Sync.class::isInstance);
    }

    public Reach reach() {
        return reach;
    }

    /** By their numbers. */
    public List<Op> ops() {
        return compiled.ops();
    }

    /** Null unless the operation sends a contract's monitor to look for the same at several locations. */
    public @Nullable Sought soughtBy(Op op) {
        return sought.get(op.header().number()).orElse(null);
    }

    /** Null unless a match of this query leads straight to a test of totals. */
    public @Nullable Screen screenOf(Op.Query query) {
        return author == Author.CONTRACT ? Screen.of(query, compiled) : null;
    }

    /** Null unless a match of this query leads to nothing but another query. */
    public @Nullable Sequel sequelOf(Op.Query query) {
        return author == Author.CONTRACT ? Sequel.of(query, compiled) : null;
    }

    /** How many slots a monitor has at this operation. */
    public int frameSize(Op op) {
        return compiled.frameSizes().get(op.header().number());
    }

    public Op definition(String name) {
        return requireNonNull(compiled.definitions().get(name));
    }

    public List<InitialMonitor> initialMonitors() {
        return compiled.initialMonitors();
    }

    /** The channel that a monitor uses at this operation, with its home. */
    public Channel channel(Op.Communication op, Variables monitor) {
        Object value = op.channel().get(monitor);
        Channel named = value instanceof Channel own ? own : new Channel(Ref.textOf(value), 0, "");
        Ref home = op.home();
        if (home != null) {
            return new Channel(named.name(), named.id(), home.text(monitor));
        }
        return named.home().isEmpty() ? new Channel(named.name(), named.id(), homeOf(named.name())) : named;
    }

    /** Where a channel that no monitor made has its home: at its first receiver, or else at the first monitor. */
    private String homeOf(String channel) {
        String home = compiled.homes().getOrDefault(channel, compiled.firstPlace());
        if (home == null) {
            throw new StuckException("the channel " + Printable.excerpt(channel) + " needs a location, as in c@k");
        }
        return home;
    }
}
