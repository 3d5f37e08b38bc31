package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Stamp;
import io.mdpi.text.Printable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An identifier, resolved: a slot of the monitor, or a constant. */
record Ref(int slot, @Nullable Object constant) {
    static Ref toSlot(int slot) {
        return new Ref(slot, null);
    }

    static Ref to(Object constant) {
        // Names of places are compared for every monitor, and the same object is equal at once.
        return new Ref(-1, constant instanceof String name ? name.intern() : constant);
    }

    Object get(Monitor monitor) {
        return requireNonNull(constant != null ? constant : monitor.slots[slot]);
    }

    String text(Monitor monitor) {
        return textOf(get(monitor));
    }

    Stamp position(Monitor monitor) {
        if (get(monitor) instanceof Stamp stamp) {
            return stamp;
        }
        throw new Monitor.Stuck(
                Printable.excerpt(text(monitor)) + " is no position; getI gives one right after a query");
    }

    long index(Monitor monitor) {
        String text = text(monitor);
        if (text.isEmpty() || text.length() > 18 || !text.chars().allMatch(c -> c >= '0' && c <= '9')) {
            throw new Monitor.Stuck(Printable.excerpt(text) + " is no index");
        }
        return Long.parseLong(text);
    }

    /** A position reads as the index after its entry, as in the paper. A new channel equals no other name. */
    static String textOf(Object value) {
        if (value instanceof String text) {
            return text;
        } else if (value instanceof Stamp stamp) {
            return Long.toString(stamp.index() + 1);
        }
        Channel channel = (Channel) value;
        return channel.id() == 0 ? channel.name() : channel.name() + "\0" + channel.id();
    }

    static Object[] getAll(List<Ref> refs, Monitor monitor) {
        Object[] values = new Object[refs.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = refs.get(i).get(monitor);
        }
        return values;
    }
}
