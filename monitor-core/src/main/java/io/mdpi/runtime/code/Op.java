package io.mdpi.runtime.code;

import io.mdpi.history.KeyPart;
import io.mdpi.history.LookBack;
import io.mdpi.history.Selector;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.total.Aggregate;
import io.mdpi.term.Term;
import io.mdpi.trace.Locations;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A term, ready to execute. The names are the paper's, then those of its extensions. Operations are told apart by their
 * number, never by {@code equals}, which would compare all that follows them.
 */
public sealed interface Op {
    Header header();

    /** Calls the rule for this kind of operation. */
    <M> @Nullable Op apply(Rules<M> rules, M monitor);

    /**
     * What every operation has.
     *
     * @param number by which a monitor that travels names it, so that no code travels
     * @param live the slots that this or a later operation reads. Only these travel, or tell two waiting monitors apart
     * @param leaving of those, the ones that may go to another location or into a verdict
     */
    record Header(int number, Slots live, Slots leaving) {}

    /** Each takes one step of a monitor, and returns its next operation, or null when it has ended, left or now waits. */
    interface Rules<M> {
        @Nullable
        Op stop(M monitor, Stop op);

        @Nullable
        Op par(M monitor, Par op);

        @Nullable
        Op res(M monitor, New op);

        @Nullable
        Op test(M monitor, If op);

        @Nullable
        Op go(M monitor, Go op);

        @Nullable
        Op getI(M monitor, GetI op);

        @Nullable
        Op setI(M monitor, SetI op);

        @Nullable
        Op sync(M monitor, Sync op);

        @Nullable
        Op outM(M monitor, Output op);

        @Nullable
        Op inM(M monitor, Input op);

        @Nullable
        Op inT(M monitor, Query op);

        @Nullable
        Op report(M monitor, Report op);

        @Nullable
        Op absent(M monitor, Absent op);

        @Nullable
        Op tally(M monitor, Gather op);

        @Nullable
        Op each(M monitor, Each op);

        @Nullable
        Op forEach(M monitor, For op);

        @Nullable
        Op next(M monitor, Next op);

        @Nullable
        Op call(M monitor, Call op);
    }

    /** An output or an input on a monitor channel. */
    sealed interface Communication extends Op {
        Ref channel();

        @Nullable
        Ref home();

        boolean repeats();

        int arity();
    }

    record Stop(Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.stop(monitor, this);
        }
    }

    record Par(List<Op> parts, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.par(monitor, this);
        }
    }

    record New(String name, int slot, Op body, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.res(monitor, this);
        }
    }

    /** {@code totals} are those that it tests, by their labels. */
    record If(Test test, Map<String, Ref> totals, Op then, Op otherwise, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.test(monitor, this);
        }
    }

    record Go(Ref location, Op next, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.go(monitor, this);
        }
    }

    record GetI(int locationSlot, int indexSlot, Op next, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.getI(monitor, this);
        }
    }

    record SetI(Ref location, Term.Alignment alignment, Ref index, Op next, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.setI(monitor, this);
        }
    }

    record Sync(Ref location, Op next, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.sync(monitor, this);
        }
    }

    record Output(Ref channel, @Nullable Ref home, boolean repeats, List<Ref> values, Op next, Header header)
            implements Communication {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.outM(monitor, this);
        }

        @Override
        public int arity() {
            return values.size();
        }
    }

    record Input(Ref channel, @Nullable Ref home, boolean repeats, Slots binders, Op next, Header header)
            implements Communication {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.inM(monitor, this);
        }

        @Override
        public int arity() {
            return binders.size();
        }
    }

    /**
     * {@code query}, or with {@code repeats} {@code *query}.
     *
     * @param distinguishing the live slots, beyond the key and the latest positions, in which waiting monitors can differ
     */
    record Query(
            QueryPattern pattern,
            Pruning pruning,
            boolean repeats,
            Slots binders,
            Op next,
            Slots distinguishing,
            Header header)
            implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.inT(monitor, this);
        }

        /** The numbers of the pattern's binders whose values the program may take elsewhere. */
        public IntStream leavingBinders() {
            return IntStream.range(0, binders.size())
                    .filter(i -> next.header().leaving().contains(binders.get(i)));
        }
    }

    /** {@code fail} or {@code ok}. */
    record Report(Verdict.Kind kind, Map<String, Ref> bindings, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.report(monitor, this);
        }
    }

    /** Goes on once a trace shows no matching entry in an interval. */
    record Absent(
            QueryPattern pattern,
            Filter filter,
            Ref location,
            @Nullable Ref after,
            @Nullable Ref before,
            long nearest,
            @Nullable Long nanos,
            Op next,
            Header header)
            implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.absent(monitor, this);
        }

        public LookBack.Need need(Selector selector) {
            return new LookBack.Need(selector, after == null && nanos == null && filter.test() == null, KeyPart.ALL);
        }
    }

    /** {@code tally}: adds one trace's part of a total to the earlier parts, and binds that in the slot. */
    record Gather(
            QueryPattern pattern,
            Filter filter,
            Aggregate aggregate,
            Ref location,
            @Nullable Ref scope,
            Ref upTo,
            Ref earlier,
            int slot,
            Op next,
            Header header)
            implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.tally(monitor, this);
        }

        /** The number of the binder whose values go into the result, if one does. */
        public IntStream leavingBinders() {
            Ref value = filter.value();
            return value == null || value.slot() < filter.firstBinder()
                    ? IntStream.empty()
                    : IntStream.of(value.slot() - filter.firstBinder());
        }
    }

    /** A copy of the monitor for every location of its scopes, now and as more appear. */
    record Each(int slot, List<Ref> scopes, Pruning pruning, Op body, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.each(monitor, this);
        }

        /** The one name that it looks for; null for several, or for any location. */
        public @Nullable String scopeOf(Variables monitor) {
            return scopes.size() == 1 ? scopes.get(0).text(monitor) : null;
        }

        public boolean covers(Variables monitor, String location) {
            return scopes.isEmpty()
                    || scopes.stream().anyMatch(scope -> Locations.covers(scope.text(monitor), location));
        }
    }

    /** A copy of the monitor for every value. */
    record For(int slot, List<Ref> values, Op body, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.forEach(monitor, this);
        }
    }

    /** Picks a location of the scope that has not been visited, or goes on {@code otherwise}. */
    record Next(
            int locationSlot,
            int visitsSlot,
            @Nullable Ref scope,
            Ref visited,
            @Nullable Ref tally,
            Op then,
            Op otherwise,
            Header header)
            implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.next(monitor, this);
        }
    }

    record Call(String definition, List<Ref> arguments, Header header) implements Op {
        @Override
        public <M> @Nullable Op apply(Rules<M> rules, M monitor) {
            return rules.call(monitor, this);
        }
    }
}
