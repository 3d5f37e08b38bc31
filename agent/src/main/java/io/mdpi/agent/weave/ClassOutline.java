package io.mdpi.agent.weave;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import net.bytebuddy.jar.asm.AnnotationVisitor;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;
import org.jspecify.annotations.Nullable;

/** The methods and lambdas of a class file, read without loading anything. */
final class ClassOutline extends ClassVisitor {
    final List<Member> methods = new ArrayList<>();
    private final ClassReader classFile;
    private @Nullable List<Lambda> lambdas;

    @Nullable
    KotlinAnnotation kotlin;

    /** The methods that are declared to run in the background. */
    final Set<Member> async = new HashSet<>();

    private boolean allAsync;

    /** For each bridge, the key of the method that it calls. */
    final Map<Member, String> bridged = new HashMap<>();

    /** A method that the class declares. */
    record Member(int access, String name, String descriptor) {
        boolean is(int flags) {
            return (access & flags) != 0;
        }

        /** Tells it from the other methods of its class. */
        String key() {
            return name + descriptor;
        }

        boolean suspends() {
            return descriptor.endsWith("Lkotlin/coroutines/Continuation;)Ljava/lang/Object;");
        }

        int parameters() {
            return Type.getArgumentCount(descriptor);
        }
    }

    /**
     * A lambda or method reference.
     *
     * @param type the interface that it implements
     * @param method that interface's method, with its erased descriptor
     * @param body the method that it runs
     */
    record Lambda(String type, Member method, Handle body) {}

    ClassOutline(ClassReader classFile) {
        super(Opcodes.ASM9);
        this.classFile = classFile;
        classFile.accept(this, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
    }

    static List<String> parameterTypes(String descriptor) {
        return Arrays.stream(Type.getArgumentTypes(descriptor))
                .map(Type::getClassName)
                .toList();
    }

    @Override
    public @Nullable AnnotationVisitor visitAnnotation(String descriptor, boolean visible) {
        allAsync |= isAsync(descriptor);
        if (!descriptor.equals(KotlinAnnotation.DESCRIPTOR)) {
            return null;
        }
        kotlin = new KotlinAnnotation();
        return kotlin;
    }

    // Spring, Micronaut, EJB and MicroProfile each have their own.
    private static boolean isAsync(String annotation) {
        return annotation.endsWith("/Async;") || annotation.endsWith("/Asynchronous;");
    }

    @Override
    public MethodVisitor visitMethod(int access, String name, String descriptor, String signature, String[] thrown) {
        Member member = new Member(access, name, descriptor);
        methods.add(member);
        if (allAsync) {
            async.add(member);
        }
        return new MethodVisitor(api) {
            @Override
            public @Nullable AnnotationVisitor visitAnnotation(String annotation, boolean visible) {
                if (isAsync(annotation)) {
                    async.add(member);
                }
                return null;
            }

            @Override
            public void visitMethodInsn(int opcode, String owner, String called, String type, boolean onInterface) {
                if (member.is(Opcodes.ACC_BRIDGE) && called.equals(name)) {
                    bridged.put(member, name + type);
                }
            }
        };
    }

    /** Found when they are first asked for, as that means reading all the code. */
    List<Lambda> lambdas() {
        if (lambdas == null) {
            List<Lambda> found = new ArrayList<>();
            MethodVisitor finder = new MethodVisitor(api) {
                @Override
                public void visitInvokeDynamicInsn(
                        String method, String factory, Handle bootstrap, Object... arguments) {
                    if (bootstrap.getOwner().equals("java/lang/invoke/LambdaMetafactory")) {
                        Member implemented = new Member(0, method, ((Type) arguments[0]).getDescriptor());
                        found.add(new Lambda(
                                Type.getReturnType(factory).getInternalName(), implemented, (Handle) arguments[1]));
                    }
                }
            };
            classFile.accept(
                    new ClassVisitor(api) {
                        @Override
                        public MethodVisitor visitMethod(
                                int access, String name, String descriptor, String signature, String[] thrown) {
                            return finder;
                        }
                    },
                    ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
            lambdas = found;
        }
        return lambdas;
    }
}
