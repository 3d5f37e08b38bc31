package io.mdpi.agent.weave;

import io.mdpi.agent.hook.HookSite;
import io.mdpi.agent.hook.MethodHook;
import io.mdpi.agent.rules.Rule;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Opcodes;

/** Decides which methods of one class the rules name. */
final class SiteFinder {
    private static final Pattern PROXY_NAME =
            Pattern.compile("\\$Proxy\\d|CGLIB\\$\\$|\\$HibernateProxy|_ClientProxy$|\\$\\$_Weld");

    private final String className;
    private final ClassOutline outline;
    private final Hierarchy hierarchy;
    private final Map<ClassOutline.Member, HookSite> sites = new LinkedHashMap<>();
    private final List<Map.Entry<Rule, String>> blindSpots = new ArrayList<>();

    SiteFinder(String className, ClassReader classFile, Hierarchy hierarchy) {
        this.className = className;
        this.hierarchy = hierarchy;
        outline = new ClassOutline(classFile);
    }

    Map<ClassOutline.Member, HookSite> sites() {
        return sites;
    }

    List<String> methodNames() {
        return outline.methods.stream()
                .filter(method ->
                        !method.is(Opcodes.ACC_SYNTHETIC) && !method.name().startsWith("<"))
                .map(SiteFinder::signature)
                .toList();
    }

    /** What a rule names here but no hook can reach. */
    List<Map.Entry<Rule, String>> blindSpots() {
        return blindSpots;
    }

    /** The descriptors of the methods that the rule picks, with those that its picked bridges lead to. */
    Set<String> picked(Rule rule) {
        Set<String> descriptors = new HashSet<>();
        for (ClassOutline.Member method : outline.methods) {
            if (picks(rule, method)) {
                descriptors.add(outline.bridged.getOrDefault(method, method.descriptor()));
            }
        }
        return descriptors;
    }

    /** Adds the class's own methods. Bridges are left alone, as every call of one goes on to its target. */
    void addMethods(Rule rule, Set<String> descriptors, boolean checkReceiver) {
        int unwanted = Opcodes.ACC_ABSTRACT
                | Opcodes.ACC_BRIDGE
                | (checkReceiver ? Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE : 0);
        HookSite.Kind kind = PROXY_NAME.matcher(className).find() ? HookSite.Kind.PROXY : HookSite.Kind.PLAIN;
        for (ClassOutline.Member method : outline.methods) {
            if (!method.name().equals(rule.method().name())
                    || !descriptors.contains(method.descriptor())
                    || method.is(unwanted)) {
                continue;
            }
            if (method.is(Opcodes.ACC_NATIVE)) {
                blind(rule, rule.place() + ": " + display(method) + " is native and cannot be hooked");
            } else {
                add(
                        method,
                        new HookSite(
                                display(method),
                                kind,
                                0,
                                method.parameters(),
                                List.of(new HookSite.Use(rule, checkReceiver))));
            }
        }
    }

    /** Adds the bodies of lambdas that implement the rule's method. The JVM shows no agent a lambda's own class. */
    void addLambdas(Rule rule) {
        for (ClassOutline.Lambda lambda : outline.lambdas()) {
            if (!picks(rule, lambda.method())
                    || hierarchy.ancestors(lambda.type()).stream().noneMatch(rule.method()::isType)) {
                continue;
            }
            Optional<ClassOutline.Member> body = outline.methods.stream()
                    .filter(method -> lambda.body().getOwner().equals(className)
                            && method.name().equals(lambda.body().getName())
                            && method.descriptor().equals(lambda.body().getDesc()))
                    .filter(method ->
                            method.is(Opcodes.ACC_SYNTHETIC) || method.name().contains("$lambda"))
                    .findFirst();
            if (body.isPresent()) {
                int captured = body.get().parameters() - lambda.method().parameters();
                add(
                        body.get(),
                        new HookSite(
                                display(body.get()),
                                HookSite.Kind.LAMBDA,
                                captured,
                                body.get().parameters(),
                                List.of(new HookSite.Use(rule, false))));
            } else if (!leadsToHookedMethod(rule, lambda)) {
                String target = lambda.body().getOwner().replace('/', '.') + "#"
                        + lambda.body().getName();
                blind(
                        rule,
                        rule.place() + ": " + className.replace('/', '.') + " implements " + rule.method()
                                + " with a method reference, which cannot be hooked; add a rule for " + target);
            }
        }
    }

    private void blind(Rule rule, String cause) {
        blindSpots.add(Map.entry(rule, cause));
    }

    private boolean leadsToHookedMethod(Rule rule, ClassOutline.Lambda lambda) {
        return lambda.body().getName().equals(rule.method().name())
                && hierarchy.ancestors(lambda.body().getOwner()).stream().anyMatch(rule.method()::isType);
    }

    private static boolean picks(Rule rule, ClassOutline.Member method) {
        return method.name().equals(rule.method().name())
                && rule.method().takes(ClassOutline.parameterTypes(method.descriptor()));
    }

    private void add(ClassOutline.Member method, HookSite site) {
        HookSite earlier = sites.putIfAbsent(method, site);
        if (earlier == null || earlier.uses().containsAll(site.uses())) {
            return;
        }
        if (earlier.uses().size() == MethodHook.MAX_RULES) {
            blind(
                    site.uses().get(0).rule(),
                    site.sender() + " has more rules than the limit of " + MethodHook.MAX_RULES);
        } else {
            List<HookSite.Use> uses =
                    Stream.concat(earlier.uses().stream(), site.uses().stream()).toList();
            sites.put(method, new HookSite(site.sender(), site.kind(), site.firstArgument(), site.parameters(), uses));
        }
    }

    private String display(ClassOutline.Member method) {
        return className.replace('/', '.') + "#" + signature(method);
    }

    private static String signature(ClassOutline.Member method) {
        return ClassOutline.parameterTypes(method.descriptor()).stream()
                .map(type -> type.substring(type.lastIndexOf('.') + 1))
                .collect(Collectors.joining(",", method.name() + "(", ")"));
    }
}
