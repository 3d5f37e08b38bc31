package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.isolation.Privileged;
import io.mdpi.agent.rules.MethodPattern;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Tells an object that wraps another of its type, as a pooled connection does, from two senders. */
final class Wrappers {
    /** Pools and containers wrap the objects of these interfaces in any number of layers. */
    private static final Pattern POOLED = Pattern.compile(
            "(java\\.sql|javax\\.sql|(javax|jakarta)\\.(jms|transaction|persistence|resource)|io\\.r2dbc)\\.(?!\\w*Listener)");

    private final ClassValue<Field[]> references;

    Wrappers(JdkAccess access) {
        references = new ClassValue<>() {
            @Override
            protected Field[] computeValue(Class<?> type) {
                return Privileged.get(() -> referencesOf(type, access));
            }
        };
    }

    static boolean isPooled(MethodPattern method) {
        return POOLED.matcher(method.type()).lookingAt();
    }

    /** Objects of one class that hold each other are the links of a chain, and each is a sender. */
    @SuppressWarnings("ReferenceEquality")
    boolean wraps(Object outer, Object inner) {
        try {
            for (Field field : outer.getClass() == inner.getClass() ? new Field[0] : references.get(outer.getClass())) {
                if (field.getType().isInstance(inner) && field.get(outer) == inner) {
                    return true;
                }
            }
            return false;
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }

    private static Field[] referencesOf(Class<?> type, JdkAccess access) {
        List<Field> found = new ArrayList<>();
        try {
            for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
                for (Field field : owner.getDeclaredFields()) {
                    if (!field.getType().isPrimitive() && !Modifier.isStatic(field.getModifiers())) {
                        access.open(owner);
                        field.setAccessible(true);
                        found.add(field);
                    }
                }
            }
        } catch (NoClassDefFoundError e) {
            // A field's type is missing from this service. Those that were found still count.
        }
        return found.toArray(Field[]::new);
    }
}
