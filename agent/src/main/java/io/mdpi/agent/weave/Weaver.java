package io.mdpi.agent.weave;

import static java.util.Objects.requireNonNull;

import io.mdpi.agent.hook.HookSite;
import io.mdpi.agent.hook.HookSource;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.rules.Tap;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Modifier;
import java.security.ProtectionDomain;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.utility.OpenedClassReader;
import org.jspecify.annotations.Nullable;

/** Sees every class as it loads, and hooks those that the rules name. A class that fails is left as it is. */
public final class Weaver implements ClassFileTransformer {
    /** A hook itself runs on these, so hooking them would recurse. */
    private static final List<String> OFF_LIMITS = List.of(
            "java/lang/",
            "jdk/internal/misc/",
            "jdk/internal/vm/",
            "jdk/internal/reflect/",
            "jdk/internal/loader/",
            "sun/instrument/",
            "io/mdpi/agent/");

    private static final Pattern JDK_TYPE = Pattern.compile("(javax?|jdk|sun|com\\.sun|org\\.(w3c|xml))\\.");
    /** Among inherited methods, stands for whatever the rule picks in a class that has no file to read beforehand. */
    private static final String UNREAD = "?";

    private static final long RETRANSFORM_WAIT_MILLIS = 3000;

    private final Instrumentation instrumentation;
    private final HookSource hooks;
    private final Code code;
    private final Matches matches;
    private final Coverage coverage;

    /** By name, each with the rules for which it has been changed. */
    private final Map<String, Set<Rule>> changedClasses = new ConcurrentHashMap<>();

    /** Methods that a rule's type inherits from a class outside it: by that class and rule, their keys. */
    private final Map<String, Map<Rule, Set<String>>> inherited = new ConcurrentHashMap<>();

    private @Nullable AdviceWriter adviceWriter;

    private volatile Wanted wanted = Wanted.of(List.of());
    private boolean installed;

    /** The code that hooked methods are given. */
    public enum Code {
        RECORDING,
        WATCHING
    }

    /** The rules, with what tells quickly whether they concern a class. */
    private record Wanted(List<Rule> rules, Sieve sieve, boolean namesJdkTypes, Set<String> exactTypes) {
        static Wanted of(List<Rule> rules) {
            return new Wanted(
                    rules,
                    new Sieve(rules),
                    rules.stream()
                            .anyMatch(rule -> rule.reach() == Tap.Reach.EVERYWHERE
                                    && JDK_TYPE.matcher(rule.method().type()).lookingAt()),
                    rules.stream()
                            .filter(rule -> rule.reach() == Tap.Reach.CLASS)
                            .map(rule -> rule.method().type())
                            .collect(Collectors.toSet()));
        }
    }

    public Weaver(Instrumentation instrumentation, Code code, HookSource hooks, Matches matches, Coverage coverage) {
        this.instrumentation = instrumentation;
        this.code = code;
        this.hooks = hooks;
        this.matches = matches;
        this.coverage = coverage;
    }

    /**
     * Hooks classes for these rules from now on, and those that are loaded already. When it is called again, each class
     * goes from its old hooks to its new ones at one stroke, and one that the difference does not concern is left alone.
     */
    public void install(List<Rule> rules) {
        Set<Rule> before = Set.copyOf(wanted.rules());
        Set<Rule> gone = new HashSet<>(before);
        rules.forEach(gone::remove);
        List<Rule> added = rules.stream().filter(rule -> !before.contains(rule)).toList();
        if (added.isEmpty() && gone.isEmpty()) {
            return;
        }
        hooks.unrecorded(() -> {
            Wanted next = Wanted.of(rules);
            matches.change(rules);
            if (next.namesJdkTypes()) {
                rehearse(next);
            }
            inherited.values().forEach(byRule -> byRule.keySet().removeAll(gone));
            wanted = next;
            coverage.searchIn(ClassLoader.getSystemClassLoader());
            if (!installed) {
                instrumentation.addTransformer(this, true);
                installed = true;
            }
            Sieve sieve = new Sieve(added);
            Set<Class<?>> met = new HashSet<>();
            // Twice, for the classes that were half loaded when the rules came.
            catchUp(sieve, gone, met);
            catchUp(sieve, gone, met);
        });
    }

    /** Lets go of rules that are installed no more, and never will be. */
    public void forget(Set<Rule> rules) {
        changedClasses.values().forEach(hooked -> hooked.removeAll(rules));
        matches.forget(rules);
    }

    private void catchUp(Sieve added, Set<Rule> gone, Set<Class<?>> met) {
        Set<Class<?>> concerned = new HashSet<>();
        for (Class<?> type : instrumentation.getAllLoadedClasses()) {
            if (met.add(type) && !Weaver.class.getClassLoader().equals(type.getClassLoader())) {
                saw(type.getName(), type.getClassLoader());
                if (added.passes(type)
                        || added.mayHoldFunctions(type.getName())
                        || !Collections.disjoint(gone, changedClasses.getOrDefault(type.getName(), Set.of()))
                        || mayMakeLambdas(type, added)) {
                    concerned.add(type);
                }
            }
        }
        retransform(concerned::contains);
    }

    private void saw(String name, @Nullable ClassLoader loader) {
        matches.sawClass(name);
        if (loader != null) {
            coverage.searchIn(loader);
            coverage.sawClass(name, loader);
        }
    }

    // Loads the JDK classes that weaving needs. Needing one in the middle of its own load would break it for good.
    private void rehearse(Wanted next) {
        String sample = "java/util/OptionalInt";
        try (InputStream input = Object.class.getResourceAsStream("/" + sample + ".class")) {
            byte[] classFile = requireNonNull(input).readAllBytes();
            weave(next, null, sample, classFile);
            ClassReader reader = OpenedClassReader.of(classFile, true);
            applyRules(next, null, sample, reader, classFile, new Hierarchy(null));
            ClassOutline.Member method = new ClassOutline(reader)
                    .methods.stream()
                            .filter(member -> member.name().equals("orElse"))
                            .findFirst()
                            .orElseThrow();
            Set<List<Boolean>> rehearsed = new HashSet<>();
            for (Rule rule : next.rules()) {
                HookSite site = new HookSite(
                        sample,
                        HookSite.Kind.PLAIN,
                        0,
                        1,
                        false,
                        true,
                        Map.of(),
                        List.of(new HookSite.Use(rule, false)));
                if (rehearsed.add(List.of(
                        site.isTapped(),
                        site.readsResult(),
                        site.argumentsRead().contains(0)))) {
                    adviceWriter().write(sample, classFile, null, Map.of(method, site), unused -> 0);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Restores every class that was changed. */
    public void uninstall() {
        instrumentation.removeTransformer(this);
        hooks.unrecorded(() -> retransform(type -> changedClasses.containsKey(type.getName())));
    }

    @Override
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String givenName,
            @Nullable Class<?> redefined,
            ProtectionDomain domain,
            byte[] classFile) {
        // A loader need not say what it defines.
        String className = givenName != null || loader == null
                ? givenName
                : OpenedClassReader.of(classFile, true).getClassName();
        if (className == null || Weaver.class.getClassLoader().equals(loader) || isOffLimits(className)) {
            return null;
        }
        Wanted now = wanted;
        boolean ofJdk = loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
        if (ofJdk
                && !now.namesJdkTypes()
                && !inherited.containsKey(className)
                && !now.exactTypes().contains(className.replace('/', '.').replace('$', '.'))) {
            return null;
        }
        AtomicReference<byte @Nullable []> woven = new AtomicReference<>();
        hooks.unrecorded(() -> {
            try {
                woven.set(weave(now, loader, className, classFile));
            } catch (Throwable failure) {
                hooks.recordBlindSpot(null, "cannot hook " + className.replace('/', '.') + ": " + failure);
            }
        });
        return woven.get();
    }

    static boolean isOffLimits(String className) {
        for (String prefix : OFF_LIMITS) {
            if (className.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }

    private byte @Nullable [] weave(Wanted now, @Nullable ClassLoader loader, String className, byte[] classFile) {
        ClassReader reader = OpenedClassReader.of(classFile, true);
        Hierarchy hierarchy = new Hierarchy(loader);
        hierarchy.note(className, reader);
        saw(className.replace('/', '.'), loader);
        return inherited.containsKey(className) || now.sieve().passes(className, reader, classFile, hierarchy)
                ? applyRules(now, loader, className, reader, classFile, hierarchy)
                : null;
    }

    private byte @Nullable [] applyRules(
            Wanted now,
            @Nullable ClassLoader loader,
            String className,
            ClassReader reader,
            byte[] classFile,
            Hierarchy hierarchy) {
        Set<String> ancestors = hierarchy.ancestors(className);
        Set<String> lambdaNames = now.sieve().lambdasIn(reader);
        List<String> owners = CompiledNames.ownersOf(className);
        SiteFinder finder = null;
        for (Rule rule : now.rules()) {
            boolean exact = rule.reach() == Tap.Reach.CLASS;
            boolean subtype = exact ? rule.method().isType(className) : isAmong(rule, ancestors);
            boolean lambdas = rule.reach().includesLambdas()
                    && lambdaNames.contains(rule.method().name());
            Set<String> bequeathed = inherited.getOrDefault(className, Map.of()).getOrDefault(rule, Set.of());
            boolean mayBeSubtype = subtype
                    || bequeathed.contains(UNREAD)
                    || (rule.tap() == null && ancestors.contains(Hierarchy.UNKNOWN));
            boolean mayHold =
                    rule.tap() == null && owners.contains(rule.method().type());
            if (!mayBeSubtype && bequeathed.isEmpty() && !lambdas && !mayHold) {
                continue;
            }
            finder = finder != null ? finder : new SiteFinder(className, reader, hierarchy);

            boolean own = subtype || (mayHold && finder.holdsFunctionsOf(rule));
            Set<String> picked = mayBeSubtype || own ? finder.picked(rule) : bequeathed;
            if ((subtype && !exact) || bequeathed.contains(UNREAD)) {
                findInherited(rule, picked, ancestors, hierarchy);
            }
            if (own && rule.tap() == null) {
                matches.sawMethods(rule, finder.methodNames());
            }
            if (finder.isAnyAsync(picked)) {
                hooks.noteAsync(rule);
            }
            if (picked.isEmpty()
                    && rule.method().isType(className)
                    && (exact || !Modifier.isAbstract(reader.getAccess()))) {
                lacksMethod(rule, ancestors, hierarchy);
            }
            finder.addMethods(rule, picked, !own);
            if (lambdas) {
                finder.addLambdas(rule);
            }
        }
        return finder == null ? null : hook(finder, loader, className, classFile);
    }

    private void lacksMethod(Rule rule, Set<String> ancestors, Hierarchy hierarchy) {
        Tap tap = rule.tap();
        if (tap != null && tap.reach() == Tap.Reach.CLASS && !tap.is(Tap.Trait.OPTIONAL)) {
            hooks.recordBlindSpot(
                    rule, rule.place() + " does not fit this version of the library, which has no " + rule.method());
        } else if (tap == null
                && ancestors.stream()
                        .noneMatch(
                                name -> inherited.getOrDefault(name, Map.of()).containsKey(rule))
                && !coverage.hasCode(rule, hierarchy)) {
            hooks.recordBlindSpot(rule, rule.place() + ": " + rule.method() + " " + matches.explainNone(rule));
        }
    }

    private static boolean isAmong(Rule rule, Set<String> types) {
        for (String type : types) {
            if (rule.method().isType(type)) {
                return true;
            }
        }
        return false;
    }

    private byte @Nullable [] hook(
            SiteFinder finder, @Nullable ClassLoader loader, String className, byte[] classFile) {
        finder.blindSpots().forEach(spot -> hooks.recordBlindSpot(spot.getKey(), spot.getValue()));
        Map<ClassOutline.Member, HookSite> sites = finder.sites();
        if (sites.isEmpty()) {
            return null;
        }
        byte[] woven = adviceWriter().write(className, classFile, loader, sites, hooks::numberOf);
        Set<Rule> changedFor =
                changedClasses.computeIfAbsent(className.replace('/', '.'), unused -> ConcurrentHashMap.newKeySet());
        for (HookSite site : sites.values()) {
            site.uses().forEach(use -> changedFor.add(use.rule()));
            matches.add(site);
            // Where the receiver must be checked, the class may well be of no concern to the rule.
            site.uses().stream().filter(use -> !use.checkReceiver()).forEach(use -> coverage.found(use.rule()));
        }
        return woven;
    }

    private AdviceWriter adviceWriter() {
        AdviceWriter writer = adviceWriter;
        if (writer == null) {
            writer = new AdviceWriter(code);
            adviceWriter = writer;
        }
        return writer;
    }

    private void findInherited(Rule rule, Set<String> bridgeTargets, Set<String> ancestors, Hierarchy hierarchy) {
        Set<String> changed = new HashSet<>();
        for (String ancestor : ancestors) {
            boolean outside = !isOffLimits(ancestor)
                    && hierarchy.ancestors(ancestor).stream().noneMatch(rule.method()::isType);
            ClassReader classFile = outside ? hierarchy.read(ancestor) : null;
            if (classFile == null) {
                if (outside
                        && rule.tap() == null
                        && hierarchy.parentsOf(ancestor).contains(Hierarchy.UNKNOWN)
                        && inheritedFrom(ancestor, rule).add(UNREAD)) {
                    changed.add(ancestor.replace('/', '.'));
                }
                continue;
            }
            SiteFinder trial = new SiteFinder(ancestor, classFile, hierarchy);
            Set<String> keys = trial.picked(rule);
            keys.addAll(bridgeTargets);
            trial.addMethods(rule, keys, true);
            for (ClassOutline.Member method : trial.sites().keySet()) {
                if (inheritedFrom(ancestor, rule).add(method.key())) {
                    coverage.found(rule);
                    changed.add(ancestor.replace('/', '.'));
                }
            }
        }
        if (!changed.isEmpty()) {
            retransformElsewhere(changed);
        }
    }

    private Set<String> inheritedFrom(String ancestor, Rule rule) {
        return inherited
                .computeIfAbsent(ancestor, name -> new ConcurrentHashMap<>())
                .computeIfAbsent(rule, key -> ConcurrentHashMap.newKeySet());
    }

    // The JVM calls no transformer in a thread that is inside one. The wait is bounded, as we may hold a loader's lock.
    private void retransformElsewhere(Set<String> names) {
        Thread helper = new Thread(
                null,
                () -> hooks.unrecorded(() -> retransform(type -> names.contains(type.getName()))),
                "mdpi-weaver",
                0,
                false);
        helper.setDaemon(true);
        helper.start();
        boolean interrupted = Thread.interrupted();
        try {
            helper.join(RETRANSFORM_WAIT_MILLIS);
        } catch (InterruptedException e) {
            interrupted = true;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        if (helper.isAlive()) {
            hooks.recordBlindSpot(null, "hooking " + names + " was delayed, so its first calls may be missed");
        }
    }

    private void retransform(Predicate<Class<?>> concerned) {
        for (Class<?> type : instrumentation.getAllLoadedClasses()) {
            boolean ours = Weaver.class.getClassLoader().equals(type.getClassLoader());
            if (!ours
                    && instrumentation.isModifiableClass(type)
                    && !isOffLimits(type.getName().replace('.', '/'))
                    && concerned.test(type)) {
                Retransformer.retransform(instrumentation, hooks, type);
            }
        }
    }

    // A lambda is hooked in the class that makes it, and only that class's file tells which ones it makes.
    private static boolean mayMakeLambdas(Class<?> type, Sieve sieve) {
        ClassLoader loader = type.getClassLoader();
        if (loader == null
                || loader.equals(Weaver.class.getClassLoader())
                || loader.equals(ClassLoader.getPlatformClassLoader())
                || type.isHidden()
                || type.isArray()) {
            return false;
        }
        try (InputStream input = loader.getResourceAsStream(type.getName().replace('.', '/') + ".class")) {
            return input != null
                    && !sieve.lambdasIn(OpenedClassReader.of(input.readAllBytes(), true))
                            .isEmpty();
        } catch (IOException | RuntimeException e) {
            return false;
        }
    }
}
