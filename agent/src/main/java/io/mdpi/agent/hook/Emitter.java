package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.FieldPath;
import io.mdpi.agent.rules.Rule;
import io.mdpi.storage.BytesOut;
import io.mdpi.text.InputException;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Shape;
import io.mdpi.trace.ValueCodec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Records the entries of one rule at one method. */
final class Emitter extends Action {
    private final Rule rule;
    private final HookSite site;
    private final @Nullable String resultType;

    private final HitCounter hits;
    private final HandOffs handOffs;
    private final FieldWriter[] writers;
    /** For a field that is an argument as it stands, that argument's position; else -1. */
    private final int[] wholeArguments;

    private final int maxChars;
    private final FieldPath[] fields;
    private final PathReader[] readers;
    private final Surroundings surroundings;
    private final Stages stages;
    private final Hooks hooks;

    private final Recorder recorder;

    private final int shape;

    Emitter(
            HookSite.Use use,
            HookSite site,
            Recorder recorder,
            JdkAccess access,
            HostValues encoder,
            Hooks hooks,
            Console console) {

        super(use, hooks);

        hits = hooks.stateOf(use.rule()).hits;
        handOffs = hooks.handOffsOf(use.rule());
        surroundings = hooks.surroundings();
        stages = hooks.stages();
        this.hooks = hooks;
        rule = use.rule();
        this.site = site;
        resultType = site.kotlinNumbers().get(HookSite.RESULT);
        this.recorder = recorder;
        maxChars = encoder.maxChars();

        fields = rule.fields().toArray(FieldPath[]::new);
        readers =
                rule.fields().stream().map(path -> new PathReader(path, access)).toArray(PathReader[]::new);
        writers = new FieldWriter[fields.length];
        wholeArguments = new int[fields.length];
        for (int i = 0; i < fields.length; i++) {
            String name = fields[i].field();
            FieldWriter.Source source = fields[i].root() == FieldPath.Root.THIS && readers[i].isEmpty()
                    ? FieldWriter.Source.SENDER
                    : FieldWriter.Source.CALL;
            writers[i] = new FieldWriter(
                    rule.place(),
                    name + " at " + site.sender(),
                    source,
                    rule.hashed().contains(name),
                    rule.bytes().get(name),
                    encoder,
                    console);
            int position = site.firstArgument() + fields[i].argument();
            boolean whole = fields[i].root() == FieldPath.Root.ARGUMENT
                    && position < site.parameters()
                    && readers[i].isEmpty()
                    && !writers[i].isHashed()
                    && !site.kotlinNumbers().containsKey(position);
            wholeArguments[i] = whole ? position : -1;
        }
        shape = recorder.register(new Shape(
                rule.channel(), rule.fields().stream().map(FieldPath::field).toList(), site.sender()));
    }

    @Override
    void act(
            Rule.When moment,
            CallStack stack,
            @Nullable Object receiver,
            Arguments arguments,
            @Nullable Object outcome) {
        if (moment == rule.when()) {
            send(stack, encode(stack, receiver, arguments, outcome));
        } else if (rule.when().actsAt(moment)) {
            Stages.Listener entry = awaiting(receiver, arguments);
            if (moment == Rule.When.THROW) {
                entry.hear(Rule.When.FAIL, outcome);
            } else {
                stages.await(rule, outcome, entry);
            }
        }
    }

    /** Reads all fields now but those of the outcome, since another thread may bring that, and much later. */
    private Stages.Listener awaiting(@Nullable Object receiver, Arguments arguments) {
        byte[][] known = new byte[fields.length][];
        for (int i = 0; i < fields.length; i++) {
            if (fields[i].root() != FieldPath.Root.RETURN && fields[i].root() != FieldPath.Root.THROWN) {
                BytesOut value = new BytesOut();
                encodeField(i, value, receiver, arguments, null);
                known[i] = value.toArray();
            }
        }
        return (moment, outcome) -> {
            if (moment == rule.when()) {
                BytesOut values = new BytesOut();
                for (int i = 0; i < fields.length; i++) {
                    if (known[i] != null) {
                        values.raw(known[i], 0, known[i].length);
                    } else {
                        encodeField(i, values, null, new Arguments(), outcome);
                    }
                }
                send(Lanes.NONE, values);
            }
        };
    }

    BytesOut encode(CallStack stack, @Nullable Object receiver, Arguments arguments, @Nullable Object outcome) {
        BytesOut values = stack.values.clear();
        for (int i = 0; i < fields.length; i++) {
            encodeField(i, values, receiver, arguments, outcome);
        }
        return values;
    }

    private void encodeField(
            int i, BytesOut values, @Nullable Object receiver, Arguments arguments, @Nullable Object outcome) {
        int before = values.length();
        try {
            int position = wholeArguments[i];
            if (position < 0) {
                write(i, values, receiver, arguments, outcome);
            } else if (arguments.isInteger(position)) {
                ValueCodec.writeInteger(values, arguments.integer(position));
            } else {
                writers[i].write(values, arguments.get(position));
            }
        } catch (Throwable failure) {
            values.truncate(before);
            ValueCodec.write(values, writers[i].unreadable(failure));
        }
    }

    /** Whether the entry is made as the call begins, of whole arguments, each once and in the order of the parameters. */
    boolean isArgumentsInOrder() {
        int last = -1;
        for (int position : wholeArguments) {
            if (position <= last) {
                return false;
            }
            last = position;
        }
        return rule.when() == Rule.When.CALL;
    }

    /** Writes the field that is the argument at this position. */
    void writeArgument(int position, BytesOut values, @Nullable Object argument) {
        if (argument instanceof String text && text.length() <= maxChars) {
            ValueCodec.writeText(values, text);
            return;
        }
        int field = 0;
        while (wholeArguments[field] != position) {
            field++;
        }
        writers[field].write(values, argument);
    }

    void send(CallStack stack, BytesOut values) {
        send(stack.lane(), values);
    }

    private void send(int lane, BytesOut values) {
        Runnable beforeEntry = hooks.beforeEntry();
        if (beforeEntry != null) {
            beforeEntry.run();
        }
        hits.increment(lane);
        recorder.send(shape, values);
    }

    private void write(
            int field, BytesOut values, @Nullable Object receiver, Arguments arguments, @Nullable Object outcome)
            throws Throwable {
        FieldPath path = fields[field];
        Object value = KotlinNumbers.of(resultType, outcome);
        if (path.root() == FieldPath.Root.ARGUMENT) {
            int position = site.firstArgument() + path.argument();
            if (position >= arguments.count()) {
                throw new InputException("this overload has no arg" + path.argument());
            }
            value = site.kotlinNumbers().isEmpty()
                    ? arguments.get(position)
                    : KotlinNumbers.of(site.kotlinNumbers().get(position), arguments.get(position));
        } else if (path.root() == FieldPath.Root.THIS) {
            if (site.isStaticFormOfMember()) {
                value = arguments.get(0);
            } else if (receiver == null || site.kind() == HookSite.Kind.LAMBDA) {
                throw new InputException("a static method or a lambda has no this");
            } else {
                value = receiver;
            }
        } else if (path.root().isAmbient()) {
            value = surroundings.rootOf(path);
        }
        readers[field].write(value, writers[field], values);
    }

    HandOffs handOffs() {
        return handOffs;
    }

    boolean readsReceiver() {
        return Arrays.stream(fields).anyMatch(path -> path.root() == FieldPath.Root.THIS);
    }

    /** The arguments that the fields start from. Objects stand for themselves, without their equals or hashCode. */
    List<@Nullable Object> argumentsRead(Arguments arguments) {
        List<@Nullable Object> read = new ArrayList<>(fields.length);
        for (FieldPath path : fields) {
            int position = site.firstArgument() + path.argument();
            if (path.root() == FieldPath.Root.ARGUMENT && position < arguments.count()) {
                Object value = arguments.get(position);
                // A proxy boxes and unboxes what it passes on.
                boolean boxed = value instanceof Number || value instanceof Boolean || value instanceof Character;
                read.add(
                        value == null || value instanceof String
                                ? value
                                : boxed && value.getClass().getClassLoader() == null
                                        ? value.toString()
                                        : (Object) System.identityHashCode(value));
            }
        }
        return read;
    }
}
