package io.mdpi.runtime.code;

import io.mdpi.history.Selector;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.total.Aggregate;
import io.mdpi.syntax.Printer;
import io.mdpi.term.Condition;
import io.mdpi.term.EntryPattern;
import io.mdpi.term.Hints;
import io.mdpi.term.Id;
import io.mdpi.term.Program;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Turns a program's terms into operations: variables become slots, and each operation learns which are live. */
final class Compiler {
    private final List<Op> ops = new ArrayList<>();
    private final List<Integer> frameSizes = new ArrayList<>();
    private final List<Scope> scopesOfOps = new ArrayList<>();
    private final Set<Integer> numeric = new HashSet<>();
    private final List<InitialMonitor> initialMonitors = new ArrayList<>();
    private final Set<Selector> selectors = new LinkedHashSet<>();
    private final Map<String, String> homes = new HashMap<>();
    private final Set<String> places = new LinkedHashSet<>();
    private final Set<String> traces = new LinkedHashSet<>();

    private final Program program;
    private final Map<String, Op> definitions = new HashMap<>();
    private @Nullable String currentPlace;
    private int frameSize;
    private long restrictions;

    private @Nullable String firstPlace;
    private boolean hasProcesses;

    private Compiler(Program program) {
        this.program = program;
    }

    static Compiled compile(Program program) {
        return new Compiler(program).compile();
    }

    private Compiled compile() {
        for (Program.Definition definition : program.definitions()) {
            definitions.put(definition.name(), frame(definition.body(), Scope.EMPTY.bind(definition.parameters())));
        }
        system(program.system(), Scope.EMPTY, null);
        if (initialMonitors.isEmpty()) {
            throw refusal("it has no monitor, such as k[ { query c(x). fail }(k, 0) ]");
        }
        return new Compiled(
                List.copyOf(ops),
                List.copyOf(frameSizes),
                List.copyOf(scopesOfOps),
                Set.copyOf(numeric),
                Map.copyOf(definitions),
                List.copyOf(initialMonitors),
                Collections.unmodifiableSet(selectors),
                Map.copyOf(homes),
                Collections.unmodifiableSet(places),
                firstPlace,
                Collections.unmodifiableSet(traces),
                hasProcesses);
    }

    private void system(Sys system, Scope scope, @Nullable List<String> scopes) {
        if (system instanceof Sys.Par par) {
            par.parts().forEach(part -> system(part, scope, scopes));
        } else if (system instanceof Sys.New restricted) {
            system(restricted.body(), restrict(restricted.names(), scope, scopes), scopes);
        } else if (system instanceof Sys.Located located) {
            process(located.process(), located.location(), scope, scopes);
        } else if (system instanceof Sys.Each each && scopes == null) {
            system(
                    each.body(),
                    scope.bind(List.of(each.variable())),
                    each.scopes().stream().map(Id::text).toList());
        } else {
            throw refusal("it has one each inside another, outside a monitor");
        }
    }

    private Scope restrict(List<String> names, Scope scope, @Nullable List<String> scopes) {
        if (scopes != null) {
            throw refusal("it has a new inside an each, outside a monitor");
        }
        Map<String, Ref> channels = new HashMap<>();
        names.forEach(name -> channels.put(name, Ref.to(new Channel(name, ++restrictions, ""))));
        return scope.withConstants(channels);
    }

    private void process(Term process, Id place, Scope scope, @Nullable List<String> scopes) {
        if (process instanceof Term.Par par) {
            par.parts().forEach(part -> process(part, place, scope, scopes));
        } else if (process instanceof Term.New restricted) {
            process(restricted.body(), place, restrict(List.of(restricted.name()), scope, scopes), scopes);
        } else if (process instanceof Term.Monitor monitor) {
            currentPlace = place instanceof Id.Name ? place.text() : null;
            firstPlace = firstPlace != null ? firstPlace : currentPlace;
            note(places, place);
            Term start = new Term.SetI(monitor.location(), Term.Alignment.AT, monitor.index(), monitor.body());
            initialMonitors.add(new InitialMonitor(scopes, scope.resolve(place), frame(start, scope)));
        } else {
            hasProcesses |= !(process instanceof Term.Stop);
        }
    }

    private Op frame(Term body, Scope scope) {
        frameSize = 0;
        Op start = compile(body, scope);
        frameSizes.addAll(Collections.nCopies(ops.size() - frameSizes.size(), frameSize));
        return start;
    }

    private Op compile(Term term, Scope scope) {
        frameSize = Math.max(frameSize, scope.nextSlot());
        Op op = operation(term, new Reads(scope));
        Condition condition = term instanceof Term.If test
                ? test.condition()
                : term instanceof Term.Absent absent ? absent.where() : null;
        if (condition != null && condition.needsNumbers()) {
            numeric.add(ops.size());
        }
        ops.add(op);
        scopesOfOps.add(scope);
        return op;
    }

    // Each operation takes its header last, once all that follows it is compiled and so all that it reads is known.
    private Op operation(Term term, Reads reads) {
        int slot = reads.scope.nextSlot();
        if (term instanceof Term.Repeat repeat) {
            return replicated(repeat.body(), reads);
        } else if (term instanceof Term.Output || term instanceof Term.Input || term instanceof Term.Query) {
            return waiting(term, false, reads);
        } else if (term instanceof Term.Par par) {
            return new Op.Par(par.parts().stream().map(reads::then).toList(), reads.localHeader());
        } else if (term instanceof Term.New restricted) {
            Op body = reads.then(List.of(restricted.name()), restricted.body());
            return new Op.New(restricted.name(), slot, body, reads.header());
        } else if (term instanceof Term.If test) {
            Map<String, Ref> totals = new LinkedHashMap<>();
            return new Op.If(
                    new Tests(reads::of, totals).compile(test.condition()),
                    Collections.unmodifiableMap(totals),
                    reads.then(test.then()),
                    reads.then(test.otherwise()),
                    reads.localHeader());
        } else if (term instanceof Term.Go go) {
            return new Op.Go(reads.of(note(places, go.location())), reads.then(go.next()), reads.header());
        } else if (term instanceof Term.Sync sync) {
            return new Op.Sync(reads.of(note(traces, sync.location())), reads.then(sync.next()), reads.header());
        } else if (term instanceof Term.GetI get) {
            Op next = reads.then(List.of(get.location(), get.index()), get.next());
            return new Op.GetI(slot, slot + 1, next, reads.localHeader());
        } else if (term instanceof Term.SetI set) {
            Ref location = reads.of(note(traces, set.location()));
            return new Op.SetI(
                    location, set.alignment(), reads.of(set.index()), reads.then(set.next()), reads.header());
        } else if (term instanceof Term.Fail fail) {
            Map<String, Ref> bindings = new LinkedHashMap<>();
            fail.bindings().forEach((name, id) -> bindings.put(name, reads.of(id)));
            return new Op.Report(Verdict.Kind.VIOLATION, Collections.unmodifiableMap(bindings), reads.header());
        } else if (term instanceof Term.Ok) {
            return new Op.Report(Verdict.Kind.OK, Map.of(), reads.header());
        }
        return term instanceof Term.Stop ? new Op.Stop(reads.header()) : extension(term, reads);
    }

    private Op extension(Term term, Reads reads) {
        int slot = reads.scope.nextSlot();
        if (term instanceof Term.Each each) {
            each.scopes().forEach(scope -> note(traces, scope));
            return new Op.Each(
                    slot,
                    reads.of(each.scopes()),
                    pruning(each.hints(), reads),
                    reads.then(List.of(each.variable()), each.body()),
                    reads.header());
        } else if (term instanceof Term.For loop) {
            return new Op.For(
                    slot, reads.of(loop.values()), reads.then(List.of(loop.variable()), loop.body()), reads.header());
        } else if (term instanceof Term.Next next) {
            return new Op.Next(
                    slot,
                    slot + 1,
                    reads.ofNullable(next.scope()),
                    reads.of(next.visited()),
                    reads.ofNullable(next.tally()),
                    reads.then(List.of(next.location(), next.visits()), next.then()),
                    reads.then(next.otherwise()),
                    reads.header());
        } else if (term instanceof Term.Absent absent) {
            return new Op.Absent(
                    pattern(absent.pattern(), reads),
                    reads.filter(absent.pattern(), absent.where(), null),
                    reads.of(absent.location()),
                    reads.ofNullable(absent.after()),
                    reads.ofNullable(absent.before()),
                    absent.nearest(),
                    absent.nanos(),
                    reads.then(absent.next()),
                    reads.header());
        } else if (term instanceof Term.Tally tally) {
            return gather(tally, reads);
        }
        Term.Call call = (Term.Call) term;
        return new Op.Call(call.definition(), reads.of(call.arguments()), reads.header());
    }

    private Op gather(Term.Tally tally, Reads reads) {
        QueryPattern pattern = pattern(tally.pattern(), reads);
        if (!pattern.hasFixedChannel()) {
            throw refusal("the channel of a total cannot be a variable");
        }
        return new Op.Gather(
                pattern,
                reads.filter(tally.pattern(), tally.where(), tally.value()),
                new Aggregate(pattern.form(), tally.kind(), tally.nanos(), choiceOf(tally)),
                reads.of(tally.location()),
                reads.ofNullable(tally.scope()),
                reads.of(tally.upTo()),
                reads.of(tally.earlier()),
                reads.scope.nextSlot(),
                reads.then(List.of(tally.variable()), tally.next()),
                reads.header());
    }

    /** With the binders by number, so that their names do not matter. Empty if it uses any other variable. */
    private static String choiceOf(Term.Tally tally) {
        List<String> binders = tally.pattern().binders();
        Id value = Objects.requireNonNullElse(tally.value(), new Id.Name(""));
        Condition takes = new Condition.Compare(value, Condition.Relation.EQUAL, value);
        Condition whole = tally.where() == null ? takes : new Condition.All(List.of(takes, tally.where()));
        return whole.ids().stream().anyMatch(id -> id instanceof Id.Var && !binders.contains(id.text()))
                ? ""
                : Printer.print(
                        whole.map(id -> id instanceof Id.Var ? new Id.Var("v'" + binders.indexOf(id.text())) : id));
    }

    // Real traces are endless, so a replication must wait for something before it makes a copy.
    private Op replicated(Term body, Reads reads) {
        if (body instanceof Term.Par par) {
            return new Op.Par(
                    par.parts().stream()
                            .map(part -> reads.then(new Term.Repeat(part)))
                            .toList(),
                    reads.header());

        } else if (body instanceof Term.Repeat || body instanceof Term.Stop) {
            return operation(body, reads);
        } else if (body instanceof Term.Output || body instanceof Term.Input || body instanceof Term.Query) {
            return waiting(body, true, reads);
        }
        throw refusal("a * must stand right before a query, an input or an output");
    }

    private Op waiting(Term term, boolean repeats, Reads reads) {
        if (term instanceof Term.Output output) {

            return new Op.Output(
                    reads.of(output.channel()),
                    reads.ofNullable(output.home()),
                    repeats,
                    reads.of(output.values()),
                    reads.then(output.next()),
                    reads.header());
        } else if (term instanceof Term.Input input) {
            if (currentPlace != null) {
                homes.putIfAbsent(input.channel().text(), currentPlace);
            }
            Slots binders = reads.scope.nextSlots(input.variables().size());
            return new Op.Input(
                    reads.of(input.channel()),
                    reads.ofNullable(input.home()),
                    repeats,
                    binders,
                    reads.then(input.variables(), input.next()),
                    reads.header());
        }
        Term.Query query = (Term.Query) term;
        List<String> binders = query.pattern().binders();
        QueryPattern pattern = pattern(query.pattern(), reads);
        Pruning pruning = pruning(query.hints(), reads);
        Op next = reads.then(binders, query.next());
        Op.Header header = reads.localHeader();
        Set<Integer> keys = pattern.keys().stream().map(Ref::slot).collect(Collectors.toSet());
        Slots distinguishing =
                new Slots(header.live().stream().filter(slot -> !keys.contains(slot) && !pruning.isOrdered(slot)));
        return new Op.Query(
                pattern, pruning, repeats, reads.scope.nextSlots(binders.size()), next, distinguishing, header);
    }

    private QueryPattern pattern(EntryPattern pattern, Reads reads) {
        List<EntryPattern.Argument> arguments = pattern.arguments();
        List<String> names = arguments.stream()
                .map(EntryPattern.Argument::field)
                .filter(Objects::nonNull)
                .toList();
        List<Selector.Role> roles = arguments.stream()
                .map(argument -> argument.equalTo() != null
                        ? Selector.Role.KEY
                        : argument.binds() != null ? Selector.Role.BOUND : Selector.Role.IGNORED)
                .toList();
        boolean isVariable = !pattern.anyChannel() && pattern.channel() instanceof Id.Var;
        Selector form = new Selector(
                pattern.anyChannel() || isVariable
                        ? Selector.ANY_CHANNEL
                        : QueryPattern.channelNamed(pattern.channel().text()),
                names.isEmpty() && !pattern.anyFields() ? null : names,
                roles);
        selectors.add(form);
        return new QueryPattern(
                isVariable ? reads.of(pattern.channel()) : null,
                form,
                reads.of(arguments.stream()
                        .map(EntryPattern.Argument::equalTo)
                        .filter(Objects::nonNull)
                        .toList()));
    }

    private Pruning pruning(Hints hints, Reads reads) {
        Hints.Until until = hints.until();
        return new Pruning(
                until == null ? null : pattern(until.pattern(), reads),
                until == null ? null : reads.ofNullable(until.scope()),
                hints.windows().stream()
                        .map(window -> new Pruning.Window(reads.of(window.first()), window.nanos()))
                        .toList(),
                reads.of(hints.latest()),
                reads.of(hints.earliest()));
    }

    private static Id note(Set<String> names, Id id) {
        if (id instanceof Id.Name) {
            names.add(id.text());
        }
        return id;
    }

    private InputException refusal(String cause) {
        return new InputException(
                "the monitor " + Printable.excerpt(program.name()) + " cannot run on traces: " + cause);
    }

    /** Collects the slots that one term and its continuations read. */
    private final class Reads {
        private final Scope scope;
        private final BitSet slots = new BitSet();
        private final BitSet leaving = new BitSet();

        Reads(Scope scope) {
            this.scope = scope;
        }

        Ref of(Id id) {
            Ref ref = scope.resolve(id);
            if (ref.constant() == null) {
                slots.set(ref.slot());
            }
            return ref;
        }

        @Nullable
        Ref ofNullable(@Nullable Id id) {
            return id == null ? null : of(id);
        }

        List<Ref> of(List<Id> ids) {
            return ids.stream().map(this::of).toList();
        }

        Filter filter(EntryPattern pattern, @Nullable Condition where, @Nullable Id value) {
            Scope inner = scope.bind(pattern.binders());
            Function<Id, Ref> refs = id -> inner.resolve(id).slot() >= scope.nextSlot() ? inner.resolve(id) : of(id);
            return new Filter(
                    where == null ? null : new Tests(refs, new HashMap<>()).compile(where),
                    value == null ? null : refs.apply(value),
                    scope.nextSlot());
        }

        Op then(Term next) {
            return then(List.of(), next);
        }

        Op then(List<String> binders, Term next) {
            Op op = compile(next, binders.isEmpty() ? scope : scope.bind(binders));
            op.header().live().stream().forEach(slots::set);
            op.header().leaving().stream().forEach(leaving::set);
            return op;
        }

        /** For an operation that may take all that it reads to another location. */
        Op.Header header() {
            return new Op.Header(ops.size(), inScope(slots), inScope(slots));
        }

        /** For one that takes nothing away by itself. */
        Op.Header localHeader() {
            return new Op.Header(ops.size(), inScope(slots), inScope(leaving));
        }

        private Slots inScope(BitSet some) {
            return new Slots(some.get(0, scope.nextSlot()).stream());
        }
    }
}
