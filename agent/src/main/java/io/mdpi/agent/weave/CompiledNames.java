package io.mdpi.agent.weave;

import java.util.List;
import java.util.regex.Pattern;

/** Where Kotlin and Scala put what their source declares in a type, and what they call it. */
final class CompiledNames {
    /** Kotlin adds a hyphen and a hash to the name of a function that takes a value class: so many characters in all. */
    static final int KOTLIN_HASH = 8;

    private static final String OPERATORS = "~=<>!#%^&|*/+-:\\?@";
    private static final List<String> WORDS = List.of(
            "tilde", "eq", "less", "greater", "bang", "hash", "percent", "up", "amp", "bar", "times", "div", "plus",
            "minus", "colon", "bslash", "qmark", "at");

    /** A member of a value class, or a copy of a generic method for primitive types. */
    private static final Pattern SCALA_SUFFIX = Pattern.compile("\\$extension\\d*|\\$m[A-Z]*c[A-Z]*\\$sp");

    private CompiledNames() {}

    /**
     * The types and packages, with dots, whose functions a class of this name may hold: as their companion, their Scala
     * object, or their top-level functions.
     */
    static List<String> ownersOf(String className) {
        if (className.endsWith("Kt")) {
            String name = dotted(className);
            return List.of(name.substring(0, name.length() - 2), outer(name));
        } else if (className.indexOf('$') < 0) {
            return List.of();
        }
        String outer = outer(dotted(className));
        if (className.endsWith("$package$")) {
            return List.of(outer(outer), outer(outer(outer)));
        }
        return List.of(className.endsWith("/package$") || className.endsWith(".package$") ? outer(outer) : outer);
    }

    /** The internal names under which a type, or a holder of its functions, may have a class file. */
    static List<String> filesOf(String type) {
        StringBuilder nested = new StringBuilder();
        boolean inClass = false;
        for (String part : type.split("\\.", -1)) {
            nested.append(nested.isEmpty() ? "" : inClass ? "$" : "/").append(part);
            inClass |= !part.isEmpty() && Character.isUpperCase(part.charAt(0));
        }
        String name = nested.toString();
        return List.of(name, name + "$", name + "Kt", inClass ? name + "$package$" : name + "/package$");
    }

    static String ofScalaOperators(String name) {
        StringBuilder encoded = new StringBuilder();
        for (int i = 0; i < name.length(); i++) {
            int operator = OPERATORS.indexOf(name.charAt(i));
            encoded.append(
                    operator >= 0 ? "$" + WORDS.get(operator) : name.charAt(i) == ' ' ? "$u0020" : name.charAt(i));
        }
        return encoded.toString();
    }

    static boolean isHashedForm(String source, String compiled) {
        return compiled.length() == source.length() + KOTLIN_HASH
                && compiled.startsWith(source)
                && compiled.charAt(source.length()) == '-';
    }

    /** Whether Scala may have compiled a method with this name in its source to that one. */
    static boolean isScalaForm(String source, String compiled) {
        if (compiled.indexOf('$') < 0) {
            return false;
        }
        String name = ofScalaOperators(source);
        // A private method that another class of the same file calls has its class's name before its own.
        return compiled.equals(name)
                || compiled.endsWith("$$" + name)
                || (compiled.startsWith(name)
                        && SCALA_SUFFIX
                                .matcher(compiled.substring(name.length()))
                                .matches());
    }

    private static String dotted(String className) {
        return className.replace('/', '.').replace('$', '.');
    }

    private static String outer(String name) {
        return name.substring(0, Math.max(0, name.lastIndexOf('.')));
    }
}
