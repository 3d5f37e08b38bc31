package io.mdpi.storage;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.util.List;
import net.openhft.chronicle.core.Jvm;

/**
 * Opens to Chronicle the packages of the JDK that it needs, in a program that uses traces as a library and was given no
 * flags. The agent and the command have opened them already.
 */
final class JdkOpens {
    private static final List<String> PACKAGES = List.of(
            "java.lang",
            "java.lang.reflect",
            "java.io",
            "java.util",
            "java.nio",
            "sun.nio.ch",
            "jdk.internal.ref",
            "jdk.internal.misc");

    private JdkOpens() {}

    static void ensure() {
        Module base = Object.class.getModule();
        Module chronicle = Jvm.class.getModule();
        for (String name : PACKAGES) {
            if (!base.isOpen(name, chronicle)) {
                open(base, name, chronicle);
            }
        }
    }

    // By way of Unsafe, on which Chronicle rests anyway.
    private static void open(Module base, String name, Module to) {
        try {
            Class<?> unsafeType = Class.forName("sun.misc.Unsafe");
            Field instance = unsafeType.getDeclaredField("theUnsafe");
            instance.setAccessible(true);
            Object unsafe = instance.get(null);
            Object offset = unsafeType
                    .getMethod("staticFieldOffset", Field.class)
                    .invoke(unsafe, MethodHandles.Lookup.class.getDeclaredField("IMPL_LOOKUP"));
            MethodHandles.Lookup trusted = (MethodHandles.Lookup) unsafeType
                    .getMethod("getObject", Object.class, long.class)
                    .invoke(unsafe, MethodHandles.Lookup.class, offset);
            trusted.findVirtual(
                            Module.class, "implAddOpens", MethodType.methodType(void.class, String.class, Module.class))
                    .invoke(base, name, to);
        } catch (Throwable failure) {
            throw new IllegalStateException(
                    "traces need the JVM option --add-opens java.base/" + name + "=ALL-UNNAMED", failure);
        }
    }
}
