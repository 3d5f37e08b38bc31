package io.mdpi.agent.hook;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps something about a service's object for as long as that object lives. It never calls the object's own {@code
 * equals} or {@code hashCode}. A value must not refer to its key, or neither is ever collected.
 */
public final class WeakIdentityMap<V> {
    private final Map<Object, V> values = new ConcurrentHashMap<>();
    private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

    public @Nullable V get(Object key) {
        return values.isEmpty() ? null : values.get(new Probe(key));
    }

    /** Returns the value that it replaces. */
    public @Nullable V put(Object key, V value) {
        return values.put(newKey(key), value);
    }

    /** Returns the value that the key has afterwards. */
    public V putIfAbsent(Object key, V value) {
        return Objects.requireNonNullElse(values.putIfAbsent(newKey(key), value), value);
    }

    private Key newKey(Object referent) {
        for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
            values.remove(gone);
        }
        return new Key(referent, collected);
    }

    public @Nullable V remove(Object key) {
        return values.isEmpty() ? null : values.remove(new Probe(key));
    }

    /** Looks for a key. A weak reference for that would cost the collector's barriers, and is never optimised away. */
    private record Probe(Object referent) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key key && key.refersTo(referent);
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(referent);
        }
    }

    private static final class Key extends WeakReference<Object> {
        private final int hash;

        Key(Object referent, ReferenceQueue<Object> queue) {
            super(referent, queue);
            hash = System.identityHashCode(referent);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            if (other instanceof Probe probe) {
                return refersTo(probe.referent());
            }
            Object referent = get();
            return this == other || (referent != null && other instanceof Key key && key.refersTo(referent));
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }
}
