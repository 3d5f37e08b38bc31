package io.mdpi.agent.wiring;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.isolation.JdkAccess;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Calls into the service's libraries by name. What is found is kept with its class, so it pins no class loader. */
public final class Host {
    private static final int MAX_ARGUMENTS = 4;
    private static final String CONSTRUCTOR = "<init>";
    private static final Object[] NO_ARGUMENTS = {};
    private static final ByName<Class<?>> TYPES = new ByName<>();

    private final JdkAccess access;
    private final List<ByName<Method>> methods =
            Stream.generate(ByName<Method>::new).limit(MAX_ARGUMENTS + 1).toList();
    private final ByName<Constructor<?>> constructors = new ByName<>();

    private static final class ByName<T> extends ClassValue<Map<String, T>> {
        @Override
        protected Map<String, T> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    }

    public Host(JdkAccess access) {
        this.access = access;
    }

    /** Calls the public method that takes these arguments; with a class as the target, a static one. */
    public @Nullable Object call(@Nullable Object target, String name, Object... arguments)
            throws ReflectiveOperationException {
        if (target == null) {
            return null;
        }
        Class<?> type = classOf(target);
        Method method = methods.get(arguments.length).get(type).get(name);
        return (method != null ? method : find(type, name, arguments)).invoke(target, arguments);
    }

    public @Nullable Object call(@Nullable Object target, String name) throws ReflectiveOperationException {
        return call(target, name, NO_ARGUMENTS);
    }

    private Method find(Class<?> type, String name, Object[] arguments) throws NoSuchMethodException {
        Method method = Arrays.stream(type.getMethods())
                .filter(one -> one.getName().equals(name) && takes(one.getParameterTypes(), arguments))
                .findFirst()
                .orElseThrow(() -> new NoSuchMethodException(type.getName() + "#" + name));
        access.open(method.getDeclaringClass());
        method.setAccessible(true);
        methods.get(arguments.length).get(type).put(name, method);
        return method;
    }

    /** Calls the public constructor with these parameters, which must be the same for every call on a class. */
    public Object construct(Class<?> type, Class<?>[] parameters, @Nullable Object... arguments)
            throws ReflectiveOperationException {
        Map<String, Constructor<?>> known = constructors.get(type);
        Constructor<?> constructor = known.get(CONSTRUCTOR);
        if (constructor == null) {
            constructor = type.getConstructor(parameters);
            access.open(type);
            constructor.setAccessible(true);
            known.put(CONSTRUCTOR, constructor);
        }
        return constructor.newInstance(arguments);
    }

    /** As {@link #call}, for a result that is never null. */
    public Object get(@Nullable Object target, String name, Object... arguments) throws ReflectiveOperationException {
        return requireNonNull(call(target, name, arguments), name);
    }

    /** A field of any visibility; with a class as the target, a static one. */
    public Object field(Object target, String name) throws ReflectiveOperationException {
        return requireNonNull(fieldOrNull(target, name), name);
    }

    public @Nullable Object fieldOrNull(Object target, String name) throws ReflectiveOperationException {
        return openField(target, name).get(target);
    }

    public void setField(Object target, String name, Object value) throws ReflectiveOperationException {
        openField(target, name).set(target, value);
    }

    public boolean hasField(Object target, String name) {
        return Internals.fieldOf(classOf(target), name) != null;
    }

    /** As {@link #field} finds it, for one that is read often. */
    public Field openField(Object target, String name) throws NoSuchFieldException {
        Field field = Internals.fieldOf(classOf(target), name);
        if (field == null) {
            throw new NoSuchFieldException(name);
        } else if (!field.trySetAccessible()) {
            access.open(field.getDeclaringClass());
            field.setAccessible(true);
        }
        return field;
    }

    private static Class<?> classOf(Object target) {
        return target instanceof Class<?> own ? own : target.getClass();
    }

    /** Whether a library, as one of its objects sees it, has a class that declares a method of this name. */
    public static boolean declares(Object neighbour, String type, String method) {
        try {
            return Arrays.stream(type(neighbour, type).getDeclaredMethods())
                    .anyMatch(one -> one.getName().equals(method));
        } catch (ClassNotFoundException | LinkageError e) {
            return false;
        }
    }

    /** A library's class, as one of its objects sees it. */
    public static Class<?> type(Object neighbour, String name) throws ClassNotFoundException {
        Map<String, Class<?>> known = TYPES.get(neighbour.getClass());
        Class<?> type = known.get(name);
        if (type == null) {
            type = Class.forName(name, false, neighbour.getClass().getClassLoader());
            known.put(name, type);
        }
        return type;
    }

    public static @Nullable String typeOf(@Nullable Object value) {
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
