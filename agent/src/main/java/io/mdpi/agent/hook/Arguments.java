package io.mdpi.agent.hook;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** The arguments of a call, as far as they were passed. It is used again for the next call, and holds integers unboxed. */
final class Arguments {
    private @Nullable Object[] objects = {};
    private long[] integers = {};
    private boolean[] isInteger = {};
    private @Nullable Object @Nullable [] all;
    private int count;

    void expect(int parameters) {
        if (objects.length < parameters) {
            integers = new long[parameters];
            isInteger = new boolean[parameters];
            objects = new Object[parameters];
        }
        count = parameters;
        all = null;
    }

    void set(int position, @Nullable Object value) {
        objects[position] = value;
        isInteger[position] = false;
    }

    void setInteger(int position, long value) {
        integers[position] = value;
        isInteger[position] = true;
    }

    void setAll(@Nullable Object[] values) {
        all = values;
    }

    /** Only a method that an adapter listens to passes them all. */
    @Nullable
    Object[] all() {
        return requireNonNull(all);
    }

    int count() {
        return count;
    }

    boolean isInteger(int position) {
        return all == null && isInteger[position];
    }

    long integer(int position) {
        return integers[position];
    }

    @Nullable
    Object get(int position) {
        if (isInteger(position)) {
            return integers[position];
        }
        return all != null ? all[position] : objects[position];
    }

    /** A copy that outlives the call. A suspend function's last argument is left out, as the copy is kept under it. */
    Arguments copyWithoutLast() {
        Arguments copy = new Arguments();
        copy.expect(count - 1);
        for (int i = 0; i < count - 1; i++) {
            copy.set(i, get(i));
        }
        return copy;
    }

    /** Lets go of the service's objects. */
    void clear() {
        all = null;
        for (int i = 0; i < count; i++) {
            objects[i] = null;
        }
        count = 0;
    }
}
