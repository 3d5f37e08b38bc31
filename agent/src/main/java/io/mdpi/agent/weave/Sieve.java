package io.mdpi.agent.weave;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import org.jspecify.annotations.Nullable;

/** Tells cheaply that no rule can concern a class. Every class of the service passes here while it starts. */
final class Sieve {
    private static final int UTF8_TAG = 1;
    private static final int MAX_DEPTH = 200;

    private final Set<String> types = new HashSet<>();
    private final Set<String> lambdaNames = new HashSet<>();
    private final BitSet nameLengths = new BitSet();
    private final boolean namesJdkSupertypes;

    Sieve(List<Rule> rules) {
        boolean jdk = false;
        for (Rule rule : rules) {
            types.add(rule.method().type());
            jdk |= rule.reach() != Tap.Reach.CLASS && rule.method().type().startsWith("java.");
            if (rule.reach().includesLambdas()) {
                // Read as single bytes, which is how the constants are compared.
                String name = new String(rule.method().name().getBytes(UTF_8), ISO_8859_1);
                lambdaNames.add(name);
                nameLengths.set(name.length());
            }
        }
        namesJdkSupertypes = jdk;
    }

    /** Whether a rule names a loaded class, or one of its supertypes. */
    boolean passes(@Nullable Class<?> type) {
        if (type == null) {
            return false;
        }
        boolean named = isNamed(type.getName()) || passes(type.getSuperclass());
        for (Class<?> implemented : type.getInterfaces()) {
            named = named || passes(implemented);
        }
        return named;
    }

    /** Whether a rule names the class or a supertype, or the class mentions a method that a lambda could stand for. */
    boolean passes(String className, ClassReader classFile, byte[] bytes, Hierarchy hierarchy) {
        return descends(className, hierarchy, 0) || mentionsLambdaName(classFile, bytes);
    }

    private boolean descends(String name, Hierarchy hierarchy, int depth) {
        if (depth > MAX_DEPTH || isNamed(name)) {
            return true;
        }
        for (String parent : hierarchy.parentsOf(name)) {
            if ((namesJdkSupertypes || !parent.startsWith("java/")) && descends(parent, hierarchy, depth + 1)) {
                return true;
            }
        }
        return false;
    }

    private boolean isNamed(String className) {
        return types.contains(className.replace('/', '.').replace('$', '.'));
    }

    private boolean mentionsLambdaName(ClassReader classFile, byte[] bytes) {
        for (int item = 1; item < classFile.getItemCount(); item++) {
            int at = classFile.getItem(item);
            int length = at > 0 && bytes[at - 1] == UTF8_TAG ? classFile.readUnsignedShort(at) : 0;
            if (nameLengths.get(length) && lambdaNames.contains(new String(bytes, at + 2, length, ISO_8859_1))) {
                return true;
            }
        }
        return false;
    }
}
