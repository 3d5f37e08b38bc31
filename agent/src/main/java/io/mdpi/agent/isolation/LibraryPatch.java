package io.mdpi.agent.isolation;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.commons.ClassRemapper;
import net.bytebuddy.jar.asm.commons.SimpleRemapper;

/**
 * Rewrites Chronicle and SLF4J as they load. System properties and shutdown hooks go to {@link PrivateSystem}, and
 * {@code sun.misc.Unsafe}, whose use newer JVMs warn of or deny, becomes the JDK's own.
 */
public final class LibraryPatch extends ClassVisitor {
    private static final String OLD_UNSAFE = "sun/misc/Unsafe";
    private static final String UNSAFE = "jdk/internal/misc/Unsafe";
    private static final String PRIVATE_SYSTEM = "io/mdpi/agent/isolation/PrivateSystem";
    private static final List<String> SIGNS = List.of(OLD_UNSAFE, "etPropert", "addShutdownHook");
    private static final Map<String, String> UNSAFE_NAMES = Map.of(
            "compareAndSwapInt", "compareAndSetInt",
            "compareAndSwapLong", "compareAndSetLong",
            "putOrderedInt", "putIntRelease",
            "putOrderedLong", "putLongRelease",
            "getObject", "getReference",
            "putObject", "putReference");

    /** In newer JDKs the base offsets of arrays are longs, where Chronicle expects ints. */
    private static final boolean LONG_OFFSETS = hasLongOffsets();

    private LibraryPatch(ClassVisitor next) {
        super(Opcodes.ASM9, next);
    }

    private static boolean hasLongOffsets() {
        try {
            return Class.forName(UNSAFE.replace('/', '.'))
                            .getField("ARRAY_BYTE_BASE_OFFSET")
                            .getType()
                    == long.class;
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    public static byte[] apply(byte[] classFile) {
        String text = new String(classFile, StandardCharsets.ISO_8859_1);
        if (SIGNS.stream().noneMatch(text::contains)) {
            return classFile;
        }
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        new ClassReader(classFile)
                .accept(
                        new LibraryPatch(
                                new ClassRemapper(writer, new SimpleRemapper(Opcodes.ASM9, OLD_UNSAFE, UNSAFE))),
                        0);
        return writer.toByteArray();
    }

    @Override
    public MethodVisitor visitMethod(int access, String method, String type, String signature, String[] exceptions) {
        return new MethodVisitor(api, super.visitMethod(access, method, type, signature, exceptions)) {
            @Override
            public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
                boolean widened = LONG_OFFSETS && owner.equals(OLD_UNSAFE) && name.endsWith("_BASE_OFFSET");
                super.visitFieldInsn(opcode, owner, name, widened ? "J" : descriptor);
                if (widened) {
                    super.visitInsn(Opcodes.L2I);
                }
            }

            @Override
            public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean onInterface) {
                if (owner.equals("java/lang/System") && name.contains("etPropert")) {
                    super.visitMethodInsn(opcode, PRIVATE_SYSTEM, name, descriptor, false);
                } else if (owner.equals("java/lang/Runtime") && name.equals("addShutdownHook")) {
                    super.visitInsn(Opcodes.POP2);
                } else if (!owner.equals(OLD_UNSAFE)) {
                    super.visitMethodInsn(opcode, owner, name, descriptor, onInterface);
                } else if (name.equals("arrayBaseOffset") && LONG_OFFSETS) {
                    super.visitMethodInsn(opcode, owner, name, "(Ljava/lang/Class;)J", false);
                    super.visitInsn(Opcodes.L2I);
                } else {
                    super.visitMethodInsn(opcode, owner, UNSAFE_NAMES.getOrDefault(name, name), descriptor, false);
                }
            }
        };
    }
}
