package io.mdpi.agent.weave;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.utility.OpenedClassReader;
import org.jspecify.annotations.Nullable;

/** The supertypes of one loader's classes, read from class files: loading a class early could change the service. */
final class Hierarchy {
    /** Stands among the ancestors for a supertype whose class file cannot be found. */
    static final String UNKNOWN = "?";

    private static final Map<@Nullable ClassLoader, Map<String, List<String>>> PARENTS = new WeakHashMap<>();

    private final @Nullable ClassLoader loader;
    private final Map<String, List<String>> parents;

    Hierarchy(@Nullable ClassLoader loader) {
        this.loader = loader;
        synchronized (PARENTS) {
            parents = PARENTS.computeIfAbsent(loader, unused -> new ConcurrentHashMap<>());
        }
    }

    /** Notes a class that is being defined; a generated one has no file to find later. */
    void note(String name, ClassReader classFile) {
        parents.put(name, parentsIn(classFile));
    }

    /** The type itself and all that it extends or implements. */
    Set<String> ancestors(String name) {
        Set<String> found = new LinkedHashSet<>();
        collect(name, found);
        return found;
    }

    private void collect(String name, Set<String> found) {
        if (found.add(name)) {
            for (String parent : parentsOf(name)) {
                collect(parent, found);
            }
        }
    }

    /** What a type extends and implements directly. */
    List<String> parentsOf(String name) {
        List<String> direct = name.equals(UNKNOWN) ? List.of() : parents.get(name);
        if (direct == null) {
            ClassReader classFile = read(name);
            direct = classFile == null ? List.of(UNKNOWN) : parentsIn(classFile);
            parents.put(name, direct);
        }
        return direct;
    }

    private static List<String> parentsIn(ClassReader classFile) {
        List<String> direct = new ArrayList<>(Arrays.asList(classFile.getInterfaces()));
        if (classFile.getSuperName() != null) {
            direct.add(classFile.getSuperName());
        }
        return List.copyOf(direct);
    }

    @Nullable
    ClassReader read(String name) {
        ClassLoader source = loader == null || name.startsWith("java/") ? ClassLoader.getPlatformClassLoader() : loader;
        try (InputStream input = source.getResourceAsStream(name + ".class")) {
            return input == null ? null : OpenedClassReader.of(input.readAllBytes(), true);
        } catch (IOException | RuntimeException e) {
            // A loader may be half made, or belong to an application that has been stopped.
            return null;
        }
    }
}
