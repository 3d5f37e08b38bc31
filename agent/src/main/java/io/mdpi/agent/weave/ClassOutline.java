package io.mdpi.agent.weave;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

    /** For each bridge, the descriptor of the method that it calls. */
    final Map<Member, String> bridged = new HashMap<>();

    /** A method that the class declares. */
    record Member(int access, String name, String descriptor) {
        boolean is(int flags) {
            return (access & flags) != 0;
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
    public @Nullable MethodVisitor visitMethod(
            int access, String name, String descriptor, String signature, String[] thrown) {
        Member member = new Member(access, name, descriptor);
        methods.add(member);
        if (!member.is(Opcodes.ACC_BRIDGE)) {
            return null;
        }
        return new MethodVisitor(api) {
            @Override
            public void visitMethodInsn(int opcode, String owner, String called, String type, boolean onInterface) {
                if (called.equals(name)) {
                    bridged.put(member, type);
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
