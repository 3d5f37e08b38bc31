package io.mdpi.agent.wiring;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.rules.Tap;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The part of an adapter that is compiled against its library. The agent's own loader cannot see the service's
 * libraries, so such a class is loaded anew beside each copy of the library, by a loader that sees both. Nothing is added
 * to the service's loaders.
 *
 * <p>The class is in a package named {@code typed}, is public, and has a public constructor that takes the {@link Wiring}.
 * Nothing outside such packages may name it. Where a version of the library lacks what it calls, the JVM throws a {@code
 * LinkageError}, which makes the adapter's channels blind.
 */
public final class TypedCode {
    private static final MethodType HANDLER =
            MethodType.methodType(void.class, Object.class, Object[].class, Object.class);

    private static final Object[] NO_ARGUMENTS = {};

    private final String className;
    private final String anchor;
    private final Wiring wiring;
    private final JdkAccess access;
    private final List<WeakReference<Class<?>>> holders = new CopyOnWriteArrayList<>();
    private volatile boolean closed;

    /** Kept with the library's own classes, so that it goes when they are unloaded. Empty where the library is not seen. */
    private final ClassValue<Optional<Instance>> instances = new ClassValue<>() {
        @Override
        protected Optional<Instance> computeValue(Class<?> type) {
            try {
                Class<?> library = Class.forName(anchor, false, type.getClassLoader());
                holders.removeIf(holder -> holder.refersTo(null));
                holders.add(new WeakReference<>(type));
                return library.equals(type) ? Optional.of(new Instance(library)) : get(library);
            } catch (ClassNotFoundException e) {
                return Optional.empty();
            }
        }
    };

    TypedCode(String className, String anchor, Wiring wiring, JdkAccess access) {
        this.className = className;
        this.anchor = anchor;
        this.wiring = wiring;
        this.access = access;
    }

    /** The public method of this name, which takes what {@link Tap.Handler#hear} takes. */
    public Tap.Handler handler(String method) {
        return (receiver, arguments, outcome) -> {
            try {
                instanceFor(receiver, arguments).method(method).invokeExact(receiver, arguments, outcome);
            } catch (Exception | Error failure) {
                throw failure;
            } catch (Throwable failure) {
                throw new IllegalStateException(failure);
            }
        };
    }

    /** The object for the copy of the library that a neighbour is of, as an interface that its adapter declares. */
    public <T> T beside(Object neighbour, Class<T> type) throws ReflectiveOperationException {
        return type.cast(instanceFor(neighbour, NO_ARGUMENTS).object());
    }

    // A static method has no receiver, so an argument must show which copy of the library it is in.
    private Instance instanceFor(Object receiver, @Nullable Object[] arguments) throws ClassNotFoundException {
        Optional<Instance> found = instances.get(receiver.getClass());
        for (int i = 0; found.isEmpty() && i < arguments.length; i++) {
            Object argument = arguments[i];
            found = argument == null ? found : instances.get(argument.getClass());
        }
        // A call that outlasts its wiring must leave nothing in the library's classes either.
        if (closed) {
            close();
        }
        if (found.isEmpty()) {
            throw new ClassNotFoundException(anchor);
        }
        return found.get();
    }

    void close() {
        closed = true;
        List<WeakReference<Class<?>>> known = List.copyOf(holders);
        holders.removeAll(known);
        for (WeakReference<Class<?>> holder : known) {
            Class<?> type = holder.get();
            if (type != null) {
                instances.remove(type);
            }
        }
    }

    private final class Instance {
        private final Loader loader;
        private final Map<String, MethodHandle> methods = new ConcurrentHashMap<>();
        private final AtomicReference<@Nullable Object> made = new AtomicReference<>();

        Instance(Class<?> library) {
            loader = new Loader(library.getClassLoader(), access);
        }

        // With no lock, since loading the library's classes may wait for a thread that is on its way here.
        Object object() throws ReflectiveOperationException {
            if (made.get() == null) {
                made.compareAndSet(
                        null,
                        loader.loadClass(className).getConstructor(Wiring.class).newInstance(wiring));
            }
            return requireNonNull(made.get());
        }

        MethodHandle method(String name) throws ReflectiveOperationException {
            MethodHandle known = methods.get(name);
            if (known == null) {
                Object object = object();
                known = MethodHandles.publicLookup()
                        .findVirtual(object.getClass(), name, HANDLER)
                        .bindTo(object);
                methods.put(name, known);
            }
            return known;
        }
    }

    private static final class Loader extends ClassLoader {
        private static final ClassLoader AGENT = TypedCode.class.getClassLoader();

        static {
            registerAsParallelCapable();
        }

        private final @Nullable ClassLoader library;
        private final JdkAccess access;

        Loader(@Nullable ClassLoader library, JdkAccess access) {
            super("mdpi-typed", null);
            this.library = library;
            this.access = access;
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith("io.mdpi.")) {
                Class<?> type =
                        Class.forName(name, false, name.startsWith("java.") ? getPlatformClassLoader() : library);
                if (!name.startsWith("java.") && !name.startsWith("jdk.")) {
                    access.export(type, getUnnamedModule());
                }
                return type;
            } else if (!name.contains(".typed.")) {
                return AGENT.loadClass(name);
            }
            synchronized (getClassLoadingLock(name)) {
                Class<?> loaded = findLoadedClass(name);
                return loaded != null ? loaded : define(name);
            }
        }

        private Class<?> define(String name) throws ClassNotFoundException {
            try (InputStream input = AGENT.getResourceAsStream(name.replace('.', '/') + ".class")) {
                if (input == null) {
                    throw new ClassNotFoundException(name);
                }
                byte[] bytes = input.readAllBytes();
                return defineClass(name, bytes, 0, bytes.length, TypedCode.class.getProtectionDomain());
            } catch (IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }
    }
}
