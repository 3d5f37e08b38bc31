package io.mdpi.agent.weave;

import io.mdpi.agent.hook.Switchboard;
import java.util.Map;
import java.util.function.Predicate;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.asm.AsmVisitorWrapper;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.description.type.TypeDescription;
import net.bytebuddy.dynamic.ClassFileLocator;
import net.bytebuddy.dynamic.DynamicType;
import net.bytebuddy.dynamic.VisibilityBridgeStrategy;
import net.bytebuddy.dynamic.scaffold.InstrumentedType;
import net.bytebuddy.dynamic.scaffold.MethodGraph;
import net.bytebuddy.dynamic.scaffold.TypeValidation;
import net.bytebuddy.implementation.Implementation;
import net.bytebuddy.pool.TypePool;
import org.jspecify.annotations.Nullable;

/** Copies {@link HookAdvice} into methods of a class file. */
final class AdviceWriter {
    private final ClassFileLocator adviceCode = new ClassFileLocator.Simple(Map.of(
            HookAdvice.class.getName(),
            Switchboard.linkedToCopy(HookAdvice.class),
            TapAdvice.class.getName(),
            Switchboard.linkedToCopy(TapAdvice.class)));
    private final ByteBuddy byteBuddy = new ByteBuddy()
            .with(TypeValidation.DISABLED)
            .with(MethodGraph.Compiler.ForDeclaredMethods.INSTANCE)
            .with(VisibilityBridgeStrategy.Default.NEVER)
            .with(InstrumentedType.Factory.Default.FROZEN)
            .with(Implementation.Context.Disabled.Factory.INSTANCE);

    byte[] write(
            String className,
            byte[] classFile,
            @Nullable ClassLoader loader,
            Map<ClassOutline.Member, Integer> hookNumbers,
            Predicate<ClassOutline.Member> isTapped) {
        String name = className.replace('/', '.');
        ClassFileLocator files = new ClassFileLocator.Compound(
                ClassFileLocator.Simple.of(name, classFile),
                ClassFileLocator.ForClassLoader.of(loader),
                ClassFileLocator.ForClassLoader.ofBootLoader());
        TypePool types = new TypePool.Default.WithLazyResolution(
                new TypePool.CacheProvider.Simple(), files, TypePool.Default.ReaderMode.FAST);
        AsmVisitorWrapper.ForDeclaredMethods visitor = new AsmVisitorWrapper.ForDeclaredMethods();
        for (Map.Entry<ClassOutline.Member, Integer> hook : hookNumbers.entrySet()) {
            Advice advice = Advice.withCustomMapping()
                    .bind(HookNumber.class, hook.getValue())
                    .to(
                            TypeDescription.ForLoadedType.of(
                                    isTapped.test(hook.getKey()) ? TapAdvice.class : HookAdvice.class),
                            TypeDescription.ForLoadedType.of(HookAdvice.class),
                            adviceCode);
            visitor = visitor.method(method -> is(method, hook.getKey()), advice);
        }
        try (DynamicType.Unloaded<Object> changed = byteBuddy
                .decorate(types.describe(name).resolve(), files)
                .visit(visitor)
                .make(types)) {
            return changed.getBytes();
        }
    }

    private static boolean is(MethodDescription method, ClassOutline.Member member) {
        return method.getInternalName().equals(member.name())
                && method.getDescriptor().equals(member.descriptor());
    }
}
