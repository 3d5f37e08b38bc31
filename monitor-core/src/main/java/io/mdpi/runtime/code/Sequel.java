package io.mdpi.runtime.code;

import io.mdpi.history.Selector;
import io.mdpi.term.Term;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The queries at which a monitor will wait after it has matched one, if all are in the same trace. Conditions and absences on the way
 * are left out, as they can only end it.
 *
 * <p>Their keys are told in the slots of the query's monitor with its binders. Some parts are <em>shared</em>: the same for all monitors
 * that one entry matches. Others are each monitor's own, or not known yet.
 *
 * @param stages the last is the first that has a part of a monitor's own, or that leads to anything else
 * @param scopes the names that must cover just that trace; null for all locations
 * @param liveBinders which of the query's binders the first stage still needs
 * @param until what ends the wait at the first stage, if its whole key is shared
 * @param keepsUntil whether what ends the wait at the query ends that at the first stage too
 */
public record Sequel(
        List<Stage> stages,
        List<@Nullable String> scopes,
        int firstBinder,
        List<Integer> liveBinders,
        @Nullable Stage until,
        boolean keepsUntil) {
    private static final int MAX_STAGES = 4;
    private static final int MAX_OPERATIONS = 200;

    /** A pattern, with the parts of its key. */
    public record Stage(Selector selector, List<Part> shared, List<Part> own) {}

    /** The field of a key at {@code position} must equal {@code value}. */
    public record Part(int position, Ref value) {}

    static @Nullable Sequel of(Op.Query query, Compiled code) {
        int slots = code.frameSizes().get(query.header().number());
        int firstBinder = query.binders().size() == 0 ? slots : query.binders().get(0);
        Predicate<Ref> isShared = ref -> ref.constant() != null
                || ref.slot() >= firstBinder
                || query.pattern().keys().contains(ref);
        List<@Nullable String> scopes = new ArrayList<>();
        Frame.At first = query.repeats()
                        && code.numeric().stream().noneMatch(op -> code.ops().get(op) instanceof Op.Absent)
                ? nextQuery(new Frame.At(query.next(), Frame.now(slots)), code, scopes)
                : null;
        if (first == null) {
            return null;
        }
        List<Stage> stages = new ArrayList<>();
        for (Frame.At at = first; at != null && stages.size() < MAX_STAGES; ) {
            Op.Query later = (Op.Query) at.op();
            Stage stage = stage(later.pattern(), at.frame(), isShared);
            stages.add(stage);
            Frame after = at.frame();
            for (int i = 0; i < later.binders().size(); i++) {
                after = after.with(later.binders().get(i), null);
            }
            at = stage.own().isEmpty() ? nextQuery(new Frame.At(later.next(), after), code, scopes) : null;
        }
        Op.Query next = (Op.Query) first.op();
        Frame frame = first.frame();
        Set<Ref> live = next.header().live().stream()
                .mapToObj(slot -> frame.of(Ref.toSlot(slot)))
                .flatMap(Stream::ofNullable)
                .collect(Collectors.toSet());
        QueryPattern end = untilHere(next, scopes.isEmpty() ? null : scopes.get(0));
        Stage until = end == null ? null : stage(end, frame, isShared);
        QueryPattern earlierEnd = query.pruning().until();
        return new Sequel(
                List.copyOf(stages),
                Collections.unmodifiableList(scopes),
                firstBinder,
                IntStream.range(0, query.binders().size())
                        .filter(i -> live.contains(Ref.toSlot(query.binders().get(i))))
                        .boxed()
                        .toList(),
                end != null
                                && until != null
                                && until.shared().size() == end.keys().size()
                        ? until
                        : null,
                end != null
                        && earlierEnd != null
                        && end.form().equals(earlierEnd.form())
                        && end.keys().stream()
                                .<@Nullable Ref>map(frame::of)
                                .toList()
                                .equals(earlierEnd.keys()));
    }

    /** The pattern that ends a wait at the query, if that surely holds at the one location of this scope. */
    private static @Nullable QueryPattern untilHere(Op.Query query, @Nullable String scope) {
        QueryPattern until = query.pruning().until();
        Ref where = query.pruning().untilScope();
        boolean holdsHere = where == null || (scope != null && scope.equals(where.constant()));
        return until != null && until.hasFixedChannel() && holdsHere ? until : null;
    }

    private static Stage stage(QueryPattern pattern, Frame frame, Predicate<Ref> isShared) {
        List<Part> shared = new ArrayList<>();
        List<Part> own = new ArrayList<>();
        for (int i = 0; i < pattern.keys().size(); i++) {
            Ref value = frame.of(pattern.keys().get(i));
            if (value != null && !value.equals(Frame.HERE)) {
                (isShared.test(value) ? shared : own).add(new Part(i, value));
            }
        }
        return new Stage(pattern.form(), List.copyOf(shared), List.copyOf(own));
    }

    /** Null if a monitor could do anything else on its way there. */
    private static Frame.@Nullable At nextQuery(Frame.At from, Compiled code, List<@Nullable String> scopes) {
        Frame.At at = from;
        for (int count = 0; at != null && count < MAX_OPERATIONS; count++) {
            Frame frame = at.frame();
            if (at.op() instanceof Op.Query query) {
                return query.pattern().hasFixedChannel() ? at : null;
            } else if (at.op() instanceof Op.If test) {
                boolean onlyEnds = test.otherwise() instanceof Op.Stop
                        && !code.numeric().contains(test.header().number());
                at = onlyEnds ? new Frame.At(test.then(), frame) : null;
            } else if (at.op() instanceof Op.GetI get) {
                at = new Frame.At(
                        get.next(), frame.with(get.locationSlot(), Frame.HERE).with(get.indexSlot(), null));
            } else if (at.op() instanceof Op.Next visits) {
                at = visits.tally() == null ? new Frame.At(visits.otherwise(), frame) : null;
            } else if (at.op() instanceof Op.SetI set) {
                boolean readsOnHere =
                        set.alignment() == Term.Alignment.AFTER && Frame.HERE.equals(frame.of(set.location()));
                at = readsOnHere ? new Frame.At(set.next(), frame) : null;
            } else if (at.op() instanceof Op.Each each) {
                Object scope = each.scopes().size() == 1 ? each.scopes().get(0).constant() : null;
                scopes.add(scope == null ? null : Ref.textOf(scope));
                at = scope != null || each.scopes().isEmpty()
                        ? new Frame.At(each.body(), frame.with(each.slot(), Frame.HERE))
                        : null;
            } else {
                at = frame.after(at.op(), code);
            }
        }
        return null;
    }
}
