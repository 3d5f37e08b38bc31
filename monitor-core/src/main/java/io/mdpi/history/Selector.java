package io.mdpi.history;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Value;
import io.mdpi.value.Data;
import io.mdpi.value.Numerals;
import io.mdpi.value.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The static part of a query: which entries have the right form, and which of their fields make up the key.
 *
 * @param names the fields by name, or null for all the fields by position
 * @param roles one for each field of the pattern
 */
public record Selector(String channel, @Nullable List<String> names, List<Role> roles) {
    public static final String ANY_CHANNEL = "";

    private static final Object NO_KEY = new Parts(new String[0]);

    public enum Role {
        KEY,
        BOUND,
        IGNORED
    }

    /** The key of several values, or of none, from {@link Data#keyOf their own}. */
    public static Object key(String[] texts) {
        return texts.length == 1 ? texts[0] : texts.length == 0 ? NO_KEY : new Parts(texts);
    }

    /** A key of any values, which must not change. */
    public static Object keyOfParts(@Nullable Object[] parts) {
        return new Parts(parts);
    }

    /** The texts that {@link #key} was given. */
    public static List<String> textsOf(Object key) {
        return key instanceof Parts several ? List.of((String[]) several.all) : List.of((String) key);
    }

    public void write(BytesOut out) {
        out.text(channel).u8(names == null ? 0 : 1).varint(roles.size());
        for (int i = 0; i < roles.size(); i++) {
            out.text(roles.get(i).name()).text(names == null ? "" : names.get(i));
        }
    }

    public static Selector read(BytesIn in) {
        String channel = in.text();
        boolean named = in.u8() != 0;
        List<Role> roles = new ArrayList<>();
        List<String> names = new ArrayList<>();
        for (int fields = in.count(); fields > 0; fields--) {
            roles.add(Encoding.named(Role.values(), in.text()));
            names.add(in.text());
        }
        return new Selector(channel, named ? List.copyOf(names) : null, List.copyOf(roles));
    }

    /** Not a list, whose hash is the same for many keys with related parts, such as an order and its invoice. */
    private static final class Parts {
        private final @Nullable Object[] all;
        private final int hash;

        Parts(@Nullable Object[] all) {
            this.all = all;
            int mixed = 0;
            for (Object part : all) {
                mixed = Integer.rotateLeft(mixed * 0x9E3779B9, 15) + Objects.hashCode(part);
            }
            hash = mixed;
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Parts key && Arrays.equals(all, key.all);
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }

    /** How to read entries of a shape, or null when they can never match. */
    public @Nullable View viewOf(Shape shape) {
        if (!(channel.equals(ANY_CHANNEL) || shape.channel().equals(channel))
                || (names == null && shape.fields().size() != roles.size())) {
            return null;
        }
        int[] positions = new int[roles.size()];
        for (int i = 0; i < positions.length; i++) {
            positions[i] = names == null ? i : shape.fields().indexOf(names.get(i));
            if (positions[i] < 0) {
                return null;
            }
        }
        return new View(having(Role.KEY, positions), having(Role.BOUND, positions));
    }

    private int[] having(Role role, int[] positions) {
        return IntStream.range(0, positions.length)
                .filter(i -> roles.get(i) == role)
                .map(i -> positions[i])
                .toArray();
    }

    /** A selector fitted to one shape. */
    public static final class View {
        private final int[] key;
        private final int[] bound;

        /** The field that is the whole key, when no other is read; else -1. That is the usual case. */
        private final int onlyField;

        private View(int[] key, int[] bound) {
            onlyField = key.length == 1 && bound.length == 0 ? key[0] : -1;
            this.key = key;
            this.bound = bound;
        }

        /** Null when a field that matters is unreadable: such an entry matches nothing. */
        public @Nullable Object keyOf(Entry entry) {
            List<Value> values = entry.values();
            if (onlyField >= 0) {
                Value only = values.get(onlyField);
                return only.kind() == Value.Kind.UNREADABLE ? null : Numerals.canonical(only.text());
            } else if (anyUnreadable(values, key) || anyUnreadable(values, bound)) {
                return null;
            } else if (key.length == 1) {
                return Numerals.canonical(values.get(key[0]).text());
            } else if (key.length == 0) {
                return NO_KEY;
            }
            String[] texts = new String[key.length];
            for (int i = 0; i < texts.length; i++) {
                texts[i] = Numerals.canonical(values.get(key[i]).text());
            }
            return key(texts);
        }

        public boolean hasKey() {
            return onlyField >= 0 || key.length > 0;
        }

        /** The positions of the fields that are compared. */
        public IntStream keyFields() {
            return Arrays.stream(key);
        }

        /** The positions of the fields that are compared or bound. */
        public IntStream fieldsRead() {
            return IntStream.concat(Arrays.stream(key), Arrays.stream(bound));
        }

        /** The position of the field that the pattern's n-th binder takes. */
        public int fieldOf(int binder) {
            return bound[binder];
        }

        /** The value for the pattern's n-th binder. */
        public Object bound(Entry entry, int binder) {
            return Data.of(entry.values().get(bound[binder]));
        }

        public List<Object> allBound(Entry entry) {
            Object[] all = new Object[bound.length];
            Arrays.setAll(all, binder -> bound(entry, binder));
            return List.of(all);
        }

        /** The value of the n-th field of the key. */
        public Object compared(Entry entry, int position) {
            return Data.of(entry.values().get(key[position]));
        }

        public Spelling spellingOf(Entry entry) {
            return Spelling.of(key.length, position -> compared(entry, position));
        }

        private static boolean anyUnreadable(List<Value> values, int[] positions) {
            for (int position : positions) {
                if (values.get(position).kind() == Value.Kind.UNREADABLE) {
                    return true;
                }
            }
            return false;
        }
    }
}
