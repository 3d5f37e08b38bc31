package io.mdpi.agent.isolation;

import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.utility.OpenedClassReader;
import org.jspecify.annotations.Nullable;

/** The change that {@link JdkAccess#keepNetworkingUnloaded} makes: the class asks for its file library twice. */
final class WithoutNetworking implements ClassFileTransformer {
    static final String CLASS = "sun/nio/ch/IOUtil";

    @Override
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String className,
            @Nullable Class<?> redefined,
            ProtectionDomain domain,
            byte[] classFile) {
        if (!CLASS.equals(className)) {
            return null;
        }
        ClassReader reader = OpenedClassReader.of(classFile, true);
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(
                new ClassVisitor(Opcodes.ASM9, writer) {
                    @Override
                    public MethodVisitor visitMethod(
                            int access, String name, String descriptor, String signature, String[] thrown) {
                        MethodVisitor code = super.visitMethod(access, name, descriptor, signature, thrown);
                        return !name.equals("<clinit>")
                                ? code
                                : new MethodVisitor(api, code) {
                                    @Override
                                    public void visitLdcInsn(Object value) {
                                        super.visitLdcInsn("net".equals(value) ? "nio" : value);
                                    }
                                };
                    }
                },
                0);
        return writer.toByteArray();
    }
}
