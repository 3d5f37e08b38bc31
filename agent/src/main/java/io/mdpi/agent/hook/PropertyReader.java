package io.mdpi.agent.hook;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.text.InputException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads one step of a field's path, such as {@code patient}, from objects of any class. */
final class PropertyReader extends ClassValue<Optional<MethodHandle>> {
    private static final MethodType OBJECT_TO_OBJECT = MethodType.methodType(Object.class, Object.class);

    private final String name;
    private final JdkAccess access;

    PropertyReader(String name, JdkAccess access) {
        this.name = name;
        this.access = access;
    }

    @Nullable
    Object read(Object target) throws Throwable {
        if (target instanceof Map<?, ?> map && map.containsKey(name)) {
            return valueIn(map);
        }
        Optional<MethodHandle> reader = get(target.getClass());
        if (reader.isPresent()) {
            return (Object) reader.get().invokeExact(target);
        } else if (target instanceof Map) {
            return null;
        }
        throw new InputException(target.getClass().getName() + " has no property or field " + name);
    }

    // A get would reorder a linked map that is kept by access, as caches are.
    private @Nullable Object valueIn(Map<?, ?> map) {
        if (map instanceof LinkedHashMap) {
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                if (name.equals(entry.getKey())) {
                    return entry.getValue();
                }
            }
        }
        return map.get(name);
    }

    // A field comes before a method of the same name, which may do more than read: think of next().
    @Override
    protected Optional<MethodHandle> computeValue(Class<?> type) {
        if (type.isArray() && name.equals("length")) {
            return Optional.of(MethodHandles.arrayLength(type).asType(OBJECT_TO_OBJECT));
        }
        String capitalised = Character.toUpperCase(name.charAt(0)) + name.substring(1);
        return method(type, "get" + capitalised)
                .or(() -> method(type, "is" + capitalised))
                .or(() -> type.getName().startsWith("java.") ? Optional.empty() : field(type))
                .or(() -> Map.class.isAssignableFrom(type) && !name.equals("size")
                        ? Optional.empty()
                        : method(type, name))
                .map(handle -> handle.asType(OBJECT_TO_OBJECT));
    }

    private Optional<MethodHandle> method(Class<?> type, String methodName) {
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            try {
                Method method =
                        owner.equals(Object.class) ? type.getMethod(methodName) : owner.getDeclaredMethod(methodName);
                if (method.getReturnType() != void.class && !Modifier.isStatic(method.getModifiers())) {
                    access.open(method.getDeclaringClass());
                    method.setAccessible(true);
                    return Optional.of(MethodHandles.lookup().unreflect(method));
                }
            } catch (NoSuchMethodException | IllegalAccessException e) {
                // A superclass may have it.
            }
        }
        return Optional.empty();
    }

    private Optional<MethodHandle> field(Class<?> type) {
        for (Class<?> owner = type;
                owner != null && !owner.getName().startsWith("java.");
                owner = owner.getSuperclass()) {
            try {
                Field field = owner.getDeclaredField(name);
                if (!Modifier.isStatic(field.getModifiers())) {
                    access.open(owner);
                    field.setAccessible(true);
                    return Optional.of(MethodHandles.lookup().unreflectGetter(field));
                }
            } catch (NoSuchFieldException | IllegalAccessException e) {
                // A superclass may have it.
            }
        }
        return Optional.empty();
    }
}
