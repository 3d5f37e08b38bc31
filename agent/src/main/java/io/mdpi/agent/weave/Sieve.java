package io.mdpi.agent.weave;

import static io.mdpi.agent.weave.CompiledNames.KOTLIN_HASH;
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
    private static final int INVOKE_DYNAMIC_TAG = 18;

    private final Set<String> types = new HashSet<>();
    private final Set<String> usersTypes = new HashSet<>();
    private final Set<String> methodNames = new HashSet<>();
    private final Set<String> lambdaNames = new HashSet<>();
    private final BitSet nameLengths = new BitSet();
    private final BitSet firstBytes = new BitSet();
    private final boolean namesJdkSupertypes;

    Sieve(List<Rule> rules) {
        boolean jdk = false;
        for (Rule rule : rules) {
            types.add(rule.method().type());
            if (rule.tap() == null) {
                usersTypes.add(rule.method().type());
            }
            jdk |= rule.reach() != Tap.Reach.CLASS && rule.method().type().startsWith("java.");
            if (rule.reach() != Tap.Reach.CLASS) {
                addName(rule.method().name());
                addName(CompiledNames.ofScalaOperators(rule.method().name()));
            }
            if (rule.reach().includesLambdas()) {
                lambdaNames.add(rule.method().name());
            }
        }

        namesJdkSupertypes = jdk;
    }

    private void addName(String method) {
        // Read as single bytes, which is how the constants are compared.
        String name = new String(method.getBytes(UTF_8), ISO_8859_1);
        methodNames.add(name);
        nameLengths.set(name.length());
        firstBytes.set(name.charAt(0));
    }

    /** Whether a compiler may have put functions of a type that a rule names into this class. */
    boolean mayHoldFunctions(String className) {
        for (String owner : CompiledNames.ownersOf(className)) {
            if (usersTypes.contains(owner)) {
                return true;
            }
        }
        return false;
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

    /** Whether a rule may name a method that the class has, or one that a lambda in it stands for. */
    boolean passes(String className, ClassReader classFile, byte[] bytes, Hierarchy hierarchy) {
        if (isNamed(className) || mayHoldFunctions(className)) {
            return true;
        }
        boolean mentions = mentionsMethodName(classFile, bytes);
        // Finding supertypes means reading their files. With one parent and no such method, all is settled in the
        // parent.
        return (mentions && !lambdasIn(classFile).isEmpty())
                || ((mentions || hasSeveralParents(hierarchy.parentsOf(className)))
                        && descends(className, hierarchy, mentions, 0));
    }

    /** The names of the rules' methods that a lambda or method reference in the class may stand for. */
    Set<String> lambdasIn(ClassReader classFile) {
        Set<String> found = new HashSet<>();
        char[] buffer = new char[classFile.getMaxStringLength()];
        for (int item = 1; item < classFile.getItemCount(); item++) {
            int at = classFile.getItem(item);
            if (at > 0 && classFile.readByte(at - 1) == INVOKE_DYNAMIC_TAG) {
                int nameAndType = classFile.getItem(classFile.readUnsignedShort(at + 2));
                String name = classFile.readUTF8(nameAndType, buffer);
                found.add(name);
                found.add(name.substring(0, Math.max(0, name.indexOf('-'))));
            }
        }
        found.retainAll(lambdaNames);
        return found;
    }

    private static boolean hasSeveralParents(List<String> parents) {
        return parents.size() > (parents.contains("java/lang/Object") ? 2 : 1);
    }

    private boolean descends(String name, Hierarchy hierarchy, boolean ifUnknown, int depth) {
        if (depth > MAX_DEPTH || isNamed(name) || (ifUnknown && name.equals(Hierarchy.UNKNOWN))) {
            return true;
        }
        for (String parent : hierarchy.parentsOf(name)) {
            if ((namesJdkSupertypes || !parent.startsWith("java/"))
                    && descends(parent, hierarchy, ifUnknown, depth + 1)) {
                return true;
            }
        }
        return false;
    }

    private boolean isNamed(String className) {
        return types.contains(className.replace('/', '.').replace('$', '.'));
    }

    /** Whether the name of a rule's method is among the class's constants. */
    private boolean mentionsMethodName(ClassReader classFile, byte[] bytes) {
        for (int item = 1; item < classFile.getItemCount(); item++) {
            int at = classFile.getItem(item);
            int length = at > 0 && bytes[at - 1] == UTF8_TAG ? classFile.readUnsignedShort(at) : 0;

            boolean hashed = length > KOTLIN_HASH && bytes[at + 2 + length - KOTLIN_HASH] == '-';
            if (isMethodName(bytes, at + 2, length) || (hashed && isMethodName(bytes, at + 2, length - KOTLIN_HASH))) {
                return true;
            }
        }
        return false;
    }

    private boolean isMethodName(byte[] bytes, int start, int length) {
        return nameLengths.get(length)
                && firstBytes.get(bytes[start] & 0xFF)
                && methodNames.contains(new String(bytes, start, length, ISO_8859_1));
    }
}
