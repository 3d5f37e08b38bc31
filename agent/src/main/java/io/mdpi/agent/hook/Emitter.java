package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.FieldPath;
import io.mdpi.agent.rules.Rule;
import io.mdpi.storage.BytesOut;
import io.mdpi.text.InputException;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Records the entries of one rule at one method. */
final class Emitter extends Action {
    private final Rule rule;
    private final HookSite site;
    private final HostValues encoder;
    private final HitCounter hits;
    private final boolean[] hashed;
    /** For a field that is an argument as it stands, that argument's position; else -1. */
    private final int[] wholeArguments;

    private final FieldPath[] fields;
    private final PropertyReader[][] readers;
    private final boolean[] warned;
    private final Recorder recorder;
    private final Console console;
    private final int shape;

    Emitter(
            HookSite.Use use,
            HookSite site,
            Recorder recorder,
            JdkAccess access,
            HostValues encoder,
            HitCounter hits,
            Console console) {
        super(use);
        this.encoder = encoder;
        this.hits = hits;
        rule = use.rule();
        this.site = site;
        this.recorder = recorder;
        this.console = console;

        fields = rule.fields().toArray(FieldPath[]::new);
        readers = rule.fields().stream()
                .map(path -> path.properties().stream()
                        .map(name -> new PropertyReader(name, access))
                        .toArray(PropertyReader[]::new))
                .toArray(PropertyReader[][]::new);
        warned = new boolean[fields.length];
        hashed = new boolean[fields.length];
        wholeArguments = new int[fields.length];
        for (int i = 0; i < fields.length; i++) {
            hashed[i] = rule.hashed().contains(fields[i].field());
            int position = site.firstArgument() + fields[i].argument();
            boolean whole = fields[i].root() == FieldPath.Root.ARGUMENT
                    && position < site.parameters()
                    && readers[i].length == 0
                    && !hashed[i];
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
        if (moment != rule.when()) {
            return;
        }

        BytesOut values = stack.values.clear();
        for (int i = 0; i < fields.length; i++) {
            int before = values.length();
            try {
                int position = wholeArguments[i];
                if (position < 0) {
                    write(i, values, receiver, arguments, outcome);
                } else if (arguments.isInteger(position)) {
                    ValueCodec.writeInteger(values, arguments.integer(position));
                } else {
                    encoder.write(values, arguments.get(position));
                }
            } catch (Throwable failure) {
                writeUnreadable(i, values, before, failure);
            }
        }
        send(stack, values);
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
        int before = values.length();
        try {
            encoder.write(values, argument);
        } catch (Throwable failure) {
            writeUnreadable(Arrays.binarySearch(wholeArguments, position), values, before, failure);
        }
    }

    void send(CallStack stack, BytesOut values) {
        hits.increment(stack.lane());
        recorder.send(shape, values);
    }

    private void write(
            int field, BytesOut values, @Nullable Object receiver, Arguments arguments, @Nullable Object outcome)
            throws Throwable {
        FieldPath path = fields[field];
        PropertyReader[] steps = readers[field];
        Object value = outcome;
        if (path.root() == FieldPath.Root.ARGUMENT) {
            int position = site.firstArgument() + path.argument();
            if (position >= arguments.count()) {
                throw new InputException("this overload has no arg" + path.argument());
            }
            value = arguments.get(position);
        } else if (path.root() == FieldPath.Root.THIS) {
            if (receiver == null || site.kind() == HookSite.Kind.LAMBDA) {
                throw new InputException("a static method or a lambda has no this");
            }
            value = receiver;
        }
        for (int step = 0; step < steps.length && value != null; step++) {
            if (step == steps.length - 1 && !hashed[field] && steps[step].writeIfInteger(value, values)) {
                return;
            }
            value = steps[step].read(value);
        }
        if (hashed[field]) {
            encoder.writeHashed(values, value);
        } else {
            encoder.write(values, value);
        }
    }

    private void writeUnreadable(int field, BytesOut values, int start, Throwable failure) {
        values.truncate(start);
        ValueCodec.write(values, Value.UNREADABLE);
        if (failure instanceof InterruptedException) {
            // A getter that was interrupted has cleared the flag, which belongs to the service.
            Thread.currentThread().interrupt();
        }
        if (!warned[field]) {
            warned[field] = true;
            // The message of a service's exception may hold its data, so only ours are shown.
            String cause = failure instanceof InputException
                    ? failure.getMessage()
                    : failure.getClass().getName();
            console.warnOnce(rule.place() + ": cannot read the field " + fields[field].field() + " at " + site.sender()
                    + ": " + cause + ". It is recorded as unreadable.");
        }
    }
}
