package io.mdpi.agent.builtin;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.isolation.JdkAccess;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Calls into the service's libraries by name. What is found is kept with its class, so it pins no class loader. */
public final class Host {
    private final JdkAccess access;
    private final ClassValue<Map<String, Object>> members = new ClassValue<>() {
        @Override
        protected Map<String, Object> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    public Host(JdkAccess access) {
        this.access = access;
    }

    /** Calls the public method that takes these arguments; with a class as the target, a static one. */
    @Nullable
    Object call(@Nullable Object target, String name, Object... arguments) throws ReflectiveOperationException {
        if (target == null) {
            return null;
        }
        Class<?> type = target instanceof Class<?> own ? own : target.getClass();
        String key = name + arguments.length;
        Object known = members.get(type).get(key);
        if (known == null) {
            Method method = Arrays.stream(type.getMethods())
                    .filter(one -> one.getName().equals(name) && takes(one.getParameterTypes(), arguments))
                    .findFirst()
                    .orElseThrow(() -> new NoSuchMethodException(type.getName() + "#" + name));
            access.open(method.getDeclaringClass());
            method.setAccessible(true);
            members.get(type).put(key, method);
            known = method;
        }
        return ((Method) known).invoke(target, arguments);
    }

    /** As {@link #call}, for a result that is never null. */
    Object get(@Nullable Object target, String name, Object... arguments) throws ReflectiveOperationException {
        return requireNonNull(call(target, name, arguments), name);
    }

    /** A field of any visibility; with a class as the target, a static one. */
    Object field(Object target, String name) throws ReflectiveOperationException {
        Class<?> type = target instanceof Class<?> own ? own : target.getClass();
        Object known = members.get(type).get(name);
        for (Class<?> owner = type; known == null; owner = owner.getSuperclass()) {
            if (owner == null) {
                throw new NoSuchFieldException(name);
            }
            for (Field field : owner.getDeclaredFields()) {
                if (field.getName().equals(name)) {
                    access.open(owner);
                    field.setAccessible(true);
                    members.get(type).put(name, field);
                    known = field;
                }
            }
        }
        return requireNonNull(((Field) known).get(target), name);
    }

    /** A library's class, as one of its objects sees it. */
    static Class<?> type(Object neighbour, String name) throws ClassNotFoundException {
        return Class.forName(name, false, neighbour.getClass().getClassLoader());
    }

    static @Nullable String typeOf(@Nullable Object value) {
        return value == null ? null : value.getClass().getName();
    }

    private static boolean takes(Class<?>[] parameters, Object[] arguments) {
        return parameters.length == arguments.length
                && IntStream.range(0, arguments.length)
                        .allMatch(i -> MethodType.methodType(parameters[i])
                                .wrap()
                                .returnType()
                                .isInstance(arguments[i]));
    }
}
