package io.mdpi.agent.hook;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.function.Function;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.commons.ClassRemapper;
import net.bytebuddy.jar.asm.commons.SimpleRemapper;

/** Connects hooked methods to their hooks, through the copy of {@link SharedFields} in {@code java.lang}. */
public final class Switchboard {
    private static final String PATTERN = "io/mdpi/agent/hook/SharedFields";
    /** The internal name of the copy. */
    public static final String COPY = "java/lang/MdpiSharedFields";

    private final Field hooks;
    private final Field failures;
    private Object[] table = new Object[16];
    private int size;

    private Switchboard(Class<?> shared) throws ReflectiveOperationException {
        hooks = shared.getField("hooks");
        failures = shared.getField("failures");
    }

    public static Switchboard install() throws ReflectiveOperationException {
        return new Switchboard(copy());
    }

    /** The copy. An agent that only looked, and has been unloaded since, may have defined it. */
    public static Class<?> copy() throws IllegalAccessException {
        try {
            return Class.forName(COPY.replace('/', '.'), true, null);
        } catch (ClassNotFoundException e) {
            return MethodHandles.privateLookupIn(Object.class, MethodHandles.lookup())
                    .defineClass(linkedToCopy(SharedFields.class));
        }
    }

    /** The class file of one of our classes, with every mention of the pattern turned to the copy. */
    public static byte[] linkedToCopy(Class<?> type) {
        try (InputStream input = Switchboard.class
                .getClassLoader()
                .getResourceAsStream(type.getName().replace('.', '/') + ".class")) {
            ClassWriter writer = new ClassWriter(0);
            new ClassReader(requireNonNull(input))
                    .accept(new ClassRemapper(writer, new SimpleRemapper(Opcodes.ASM9, PATTERN, COPY)), 0);
            return writer.toByteArray();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Turns every hook off. Numbers are not reused, in case a class could not be restored. */
    synchronized void disconnectAll() {
        Arrays.fill(table, 0, size, new Nothing());
    }

    synchronized void disconnect(int number) {
        table[number] = new Nothing();
    }

    private static final class Nothing implements Function<Object, Object>, BiConsumer<Object, Object> {
        @Override
        public Object apply(Object receiver) {
            return BegunCall.IGNORED;
        }

        @Override
        public void accept(Object first, Object second) {}
    }

    /** Returns the number by which hooked code finds the hook: a {@link MethodHook}, or a {@code BiConsumer}. */
    synchronized int connect(Object hook) {
        if (size == table.length) {
            table = Arrays.copyOf(table, size * 2);
        }
        table[size] = hook;
        try {
            hooks.set(null, table);
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.getMessage(), e);
        }
        return size++;
    }

    int failures() {
        try {
            return failures.getInt(null);
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }
}
