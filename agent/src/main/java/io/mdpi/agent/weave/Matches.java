package io.mdpi.agent.weave;

import io.mdpi.agent.hook.HookSite;
import io.mdpi.agent.rules.Rule;
import io.mdpi.text.Nearest;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;

/** Which methods each rule has matched, and for one that has matched none, what it might have meant. */
public final class Matches {
    private static final int MAX_CANDIDATES = 500;

    private volatile List<Rule> usersRules = List.of();
    private final Map<Rule, Set<String>> methods = new ConcurrentHashMap<>();
    private final Map<Rule, Set<String>> nearMethods = new ConcurrentHashMap<>();
    private final Map<Rule, Set<String>> nearClasses = new ConcurrentHashMap<>();

    public Matches(List<Rule> rules) {
        change(rules);
    }

    void change(List<Rule> rules) {
        usersRules = rules.stream().filter(rule -> rule.tap() == null).toList();
    }

    void forget(Set<Rule> rules) {
        methods.keySet().removeAll(rules);
        nearMethods.keySet().removeAll(rules);
    }

    void add(HookSite site) {
        site.uses().forEach(use -> note(methods, use.rule(), site.sender()));
    }

    void sawMethods(Rule rule, List<String> names) {
        names.forEach(name -> note(nearMethods, rule, name));
    }

    // A typo leaves either the package or the class's own name right.
    void sawClass(String name) {
        if (name.startsWith("[")) {
            return;
        }
        int dot = name.lastIndexOf('.');
        for (Rule rule : usersRules) {
            String wanted = rule.method().type();
            if (dot > 0
                    && !name.contains("$$")
                    && (wanted.regionMatches(0, name, 0, dot + 1) || ("." + wanted).endsWith(name.substring(dot)))) {
                note(nearClasses, rule, name);
            } else if (dot < 0 && (wanted.indexOf('.') < 0 || Character.isUpperCase(wanted.charAt(0)))) {
                note(nearClasses, rule, name);
            }
        }
    }

    private static void note(Map<Rule, Set<String>> byRule, Rule rule, String name) {
        Set<String> names = byRule.computeIfAbsent(rule, unused -> ConcurrentHashMap.newKeySet());
        if (names.size() < MAX_CANDIDATES) {
            names.add(name);
        }
    }

    public List<String> methodsOf(Rule rule) {
        return List.copyOf(new TreeSet<>(methods.getOrDefault(rule, Set.of())));
    }

    boolean hasMetType(Rule rule) {
        return nearMethods.containsKey(rule);
    }

    /** Why a rule has matched nothing so far. */
    public String explainNone(Rule rule) {
        Set<String> ofType = nearMethods.get(rule);
        if (ofType == null) {
            return "matched no class that was loaded"
                    + Nearest.hint(rule.method().type(), nearClasses.getOrDefault(rule, Set.of()));
        }
        if (ofType.stream().anyMatch(method -> method.startsWith(rule.method().name() + "("))
                && rule.method().parameters() == null) {
            return "names a method whose code has not been loaded";
        }
        // The name first, as a long list of parameters would outweigh it.
        String name = Nearest.among(
                        rule.method().name(),
                        ofType.stream()
                                .map(method -> method.replaceAll("\\(.*", ""))
                                .toList())
                .orElse("");
        // Of its overloads, any is worth naming.
        return "matched no method"
                + ofType.stream()
                        .filter(method -> method.startsWith(name + "("))
                        .min(Nearest.closestTo(rule.method().toString().replaceAll(".*#", "")))
                        .map(Nearest::clause)
                        .orElse("");
    }
}
