package io.mdpi.runtime.split;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.contract.Expr;
import io.mdpi.history.Selector;
import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.code.Variables;
import io.mdpi.storage.TextHash;
import io.mdpi.term.Id;
import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Shape;
import io.mdpi.value.Numerals;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The variables that every event of a contract has among its fields, such as the k of {@code open(k) . not close(k) . open(k)}.
 * All the entries that bear on one match agree on them. So the entries of one key can be checked without any others.
 */
public final class ContractKey {
    private final List<String> variables;

    /** By channel, where its entries have the key. */
    private final Map<String, List<Field>> fields;

    /** {@code name} is null for a field by position. */
    private record Field(@Nullable String name, int position) {
        int in(Shape shape) {
            return name != null
                    ? shape.fields().indexOf(name)
                    : position < shape.fields().size() ? position : -1;
        }
    }

    private ContractKey(List<String> variables, Map<String, List<Field>> fields) {
        this.variables = variables;
        this.fields = fields;
    }

    /** Null unless it is a contract's, its monitors migrate and align by their entries, and no entry can have two keys. */
    public static @Nullable ContractKey of(Code code) {
        Contract contract = code.contract();
        if (contract == null
                || code.reach().stationary()
                || code.syncs()
                || code.ops().stream().anyMatch(Op.Communication.class::isInstance)) {
            return null;
        }
        List<Expr.Event> events = contract.events();
        List<String> variables = contract.reported().stream()
                .map(Expr.Variable::id)
                .filter(id -> isInOnePlace(id, events))
                .toList();
        Map<String, List<Field>> fields = new HashMap<>();
        events.forEach(event -> fields.put(
                channelOf(event),
                variables.stream().flatMap(id -> fieldOf(id, event).stream()).toList()));
        return variables.isEmpty() ? null : new ContractKey(variables, fields);
    }

    private static boolean isInOnePlace(String variable, List<Expr.Event> events) {
        boolean hasAnyChannel = events.stream().anyMatch(event -> event.channel() == null);
        Map<String, Field> byChannel = new HashMap<>();
        return events.stream()
                .allMatch(event -> fieldOf(variable, event)
                        .filter(field -> field.equals(byChannel.computeIfAbsent(
                                hasAnyChannel ? Selector.ANY_CHANNEL : channelOf(event), first -> field)))
                        .isPresent());
    }

    private static String channelOf(Expr.Event event) {
        return Objects.requireNonNullElse(event.channel(), Selector.ANY_CHANNEL);
    }

    private static Optional<Field> fieldOf(String variable, Expr.Event event) {
        List<Expr.Argument> arguments = event.fields();
        for (int i = 0; i < arguments.size(); i++) {
            if (new Id.Var(variable).equals(arguments.get(i).value())) {
                String name = arguments.get(i).field();
                return Optional.of(new Field(name, name == null ? i : 0));
            }
        }
        return Optional.empty();
    }

    /** Their ids. */
    public List<String> variables() {
        return variables;
    }

    /** The positions of the key's fields; none if such entries cannot match. */
    public int[] fieldsIn(Shape shape) {
        List<Field> wanted = fields.getOrDefault(shape.channel(), fields.getOrDefault(Selector.ANY_CHANNEL, List.of()));
        int[] positions = wanted.stream().mapToInt(field -> field.in(shape)).toArray();
        return IntStream.of(positions).allMatch(position -> position >= 0) ? positions : new int[0];
    }

    /** The same for all entries whose keys are equal. */
    public static long hash(Entry entry, int[] positions, long seed) {
        return hash(positions.length, i -> entry.values().get(positions[i]).text(), seed);
    }

    /** That hash without decoding the entry, or 0 if that cannot be done. */
    public static long quickHash(EntryRun run, int entry, int[] positions, long seed) {
        long hash = run.quickHash(entry, positions[0], seed);
        for (int i = 1; i < positions.length && hash != 0; i++) {
            long next = run.quickHash(entry, positions[i], seed);
            hash = next == 0 ? 0 : TextHash.combine(hash, next);
        }
        return hash;
    }

    private static long hash(int count, IntFunction<String> texts, long seed) {
        return TextHash.ofAll(count, i -> Numerals.canonical(texts.apply(i)), seed);
    }

    /** The hash of the entries that a monitor has matched; 0 if it does not hold their key. */
    long hash(Code code, Op op, Variables monitor, long seed) {
        for (String variable : variables) {
            if (code.liveAt(op, variable) == null) {
                return 0;
            }
        }
        return hash(
                variables.size(),
                i -> requireNonNull(code.liveAt(op, variables.get(i))).text(monitor),
                seed);
    }
}
