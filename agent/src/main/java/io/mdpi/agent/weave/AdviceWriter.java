package io.mdpi.agent.weave;

import io.mdpi.agent.hook.HookSite;
import io.mdpi.agent.hook.Switchboard;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;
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
import net.bytebuddy.implementation.bytecode.assign.Assigner;
import net.bytebuddy.implementation.bytecode.constant.NullConstant;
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
            Map<ClassOutline.Member, HookSite> sites,
            ToIntFunction<HookSite> hookNumbers) {
        String name = className.replace('/', '.');
        ClassFileLocator files = new ClassFileLocator.Compound(
                ClassFileLocator.Simple.of(name, classFile),
                ClassFileLocator.ForClassLoader.of(loader),
                ClassFileLocator.ForClassLoader.ofBootLoader());
        TypePool types = new TypePool.Default.WithLazyResolution(
                new TypePool.CacheProvider.Simple(), files, TypePool.Default.ReaderMode.FAST);
        AsmVisitorWrapper.ForDeclaredMethods visitor = new AsmVisitorWrapper.ForDeclaredMethods();
        for (Map.Entry<ClassOutline.Member, HookSite> site : sites.entrySet()) {
            visitor = visitor.method(
                    method -> is(method, site.getKey()),
                    advice(site.getValue(), hookNumbers.applyAsInt(site.getValue())));
        }
        try (DynamicType.Unloaded<Object> changed = byteBuddy
                .decorate(types.describe(name).resolve(), files)
                .visit(visitor)
                .make(types)) {
            return changed.getBytes();
        }
    }

    private Advice advice(HookSite site, int hookNumber) {
        Advice.WithCustomMapping mapping = Advice.withCustomMapping()
                .bind(
                        Bound.Call.class,
                        new CallBeginning(hookNumber, site.isTapped() ? Set.of() : site.argumentsRead()));
        mapping = site.readsResult()
                ? mapping.bind(
                        Bound.Result.class,
                        new Advice.OffsetMapping.ForReturnValue(
                                TypeDescription.ForLoadedType.of(Object.class).asGenericType(),
                                true,
                                Assigner.Typing.DYNAMIC))
                : mapping.bind(Bound.Result.class, NullConstant.INSTANCE, Object.class);
        return mapping.to(
                TypeDescription.ForLoadedType.of(site.isTapped() ? TapAdvice.class : HookAdvice.class),
                TypeDescription.ForLoadedType.of(HookAdvice.class),
                adviceCode);
    }

    private static boolean is(MethodDescription method, ClassOutline.Member member) {
        return method.getInternalName().equals(member.name())
                && method.getDescriptor().equals(member.descriptor());
    }
}
