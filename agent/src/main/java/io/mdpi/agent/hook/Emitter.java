package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.FieldPath;
import io.mdpi.agent.rules.MethodPattern;
import io.mdpi.agent.rules.Rule;
import io.mdpi.storage.BytesOut;
import io.mdpi.text.InputException;
import io.mdpi.trace.Recorder;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import io.mdpi.trace.ValueCodec;
import org.jspecify.annotations.Nullable;

/** Records the entries of one rule at one method. */
final class Emitter {
    private final Rule rule;
    private final HookSite site;
    private final @Nullable ClassValue<Boolean> isOfRuleType;
    private final FieldPath[] fields;
    private final PropertyReader[][] readers;
    private final boolean[] warned;
    private final Recorder recorder;
    private final Console console;
    private final int shape;

    Emitter(HookSite.Use use, HookSite site, Recorder recorder, JdkAccess access, Console console) {
        rule = use.rule();
        this.site = site;
        this.recorder = recorder;
        this.console = console;
        isOfRuleType = use.checkReceiver() ? new TypeTest(rule.method()) : null;
        fields = rule.fields().toArray(FieldPath[]::new);
        readers = rule.fields().stream()
                .map(path -> path.properties().stream()
                        .map(name -> new PropertyReader(name, access))
                        .toArray(PropertyReader[]::new))
                .toArray(PropertyReader[][]::new);
        warned = new boolean[fields.length];
        shape = recorder.register(new Shape(
                rule.channel(), rule.fields().stream().map(FieldPath::field).toList(), site.sender()));
    }

    Rule rule() {
        return rule;
    }

    boolean appliesTo(@Nullable Object receiver) {
        return isOfRuleType == null || (receiver != null && isOfRuleType.get(receiver.getClass()));
    }

    void emit(BytesOut values, @Nullable Object receiver, @Nullable Object[] arguments, @Nullable Object outcome) {
        values.clear();
        for (int i = 0; i < fields.length; i++) {
            int before = values.length();
            try {
                Object value = root(fields[i], receiver, arguments, outcome);
                for (int step = 0; step < readers[i].length && value != null; step++) {
                    value = readers[i][step].read(value);
                }
                HostValues.write(values, value);
            } catch (Throwable failure) {
                values.truncate(before);
                ValueCodec.write(values, Value.UNREADABLE);
                unreadable(i, failure);
            }
        }
        recorder.send(shape, values);
    }

    private @Nullable Object root(
            FieldPath path, @Nullable Object receiver, @Nullable Object[] arguments, @Nullable Object outcome) {
        if (path.root() == FieldPath.Root.ARGUMENT) {
            int position = site.firstArgument() + path.argument();
            if (position >= arguments.length) {
                throw new InputException("this overload has no arg" + path.argument());
            }
            return arguments[position];
        } else if (path.root() != FieldPath.Root.THIS) {
            return outcome;
        } else if (receiver == null || site.kind() == HookSite.Kind.LAMBDA) {
            throw new InputException("a static method or a lambda has no this");
        }
        return receiver;
    }

    private void unreadable(int field, Throwable failure) {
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

    /** By name, since the rule's type may exist in several class loaders. */
    private static final class TypeTest extends ClassValue<Boolean> {
        private final MethodPattern pattern;

        TypeTest(MethodPattern pattern) {
            this.pattern = pattern;
        }

        @Override
        protected Boolean computeValue(Class<?> type) {
            boolean found =
                    pattern.isType(type.getName()) || (type.getSuperclass() != null && get(type.getSuperclass()));
            for (Class<?> implemented : type.getInterfaces()) {
                found |= get(implemented);
            }
            return found;
        }
    }
}
