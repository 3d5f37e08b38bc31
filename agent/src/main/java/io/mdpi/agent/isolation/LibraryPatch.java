package io.mdpi.agent.isolation;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.commons.ClassRemapper;
import net.bytebuddy.jar.asm.commons.SimpleRemapper;

/**
 * Rewrites Chronicle and SLF4J while the jar is built. System properties and shutdown hooks go to {@link PrivateSystem}, and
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
    private final boolean longOffsets;

    private LibraryPatch(ClassVisitor next, boolean longOffsets) {
        super(Opcodes.ASM9, next);
        this.longOffsets = longOffsets;
    }

    /** Patches the class files in these folders. One that must differ for long offsets gets a twin, for HiddenLoader. */
    public static void main(String[] folders) throws IOException {
        for (String folder : folders) {
            List<Path> classFiles;
            try (Stream<Path> files = Files.walk(Path.of(folder))) {
                classFiles = files.filter(file -> file.toString().endsWith(".class.data"))
                        .toList();
            }
            for (Path file : classFiles) {
                byte[] original = Files.readAllBytes(file);
                byte[] forInts = apply(original, false);
                byte[] forLongs = apply(original, true);
                Files.write(file, forInts);
                if (!Arrays.equals(forInts, forLongs)) {
                    Files.write(Path.of(file.toString().replaceFirst("\\.data$", ".long.data")), forLongs);
                }
            }
        }
    }

    private static byte[] apply(byte[] classFile, boolean longOffsets) {
        ClassReader reader = new ClassReader(classFile);
        String text = new String(classFile, 0, reader.header, StandardCharsets.ISO_8859_1);
        if (SIGNS.stream().noneMatch(text::contains)) {
            return classFile;
        }
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        reader.accept(
                new LibraryPatch(
                        new ClassRemapper(writer, new SimpleRemapper(Opcodes.ASM9, OLD_UNSAFE, UNSAFE)), longOffsets),
                0);
        return writer.toByteArray();
    }

    @Override
    public MethodVisitor visitMethod(int access, String method, String type, String signature, String[] exceptions) {
        return new MethodVisitor(api, super.visitMethod(access, method, type, signature, exceptions)) {
            @Override
            public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
                boolean widened = longOffsets && owner.equals(OLD_UNSAFE) && name.endsWith("_BASE_OFFSET");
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
                } else if (name.equals("arrayBaseOffset") && longOffsets) {
                    super.visitMethodInsn(opcode, owner, name, "(Ljava/lang/Class;)J", false);
                    super.visitInsn(Opcodes.L2I);
                } else {
                    super.visitMethodInsn(opcode, owner, UNSAFE_NAMES.getOrDefault(name, name), descriptor, false);
                }
            }
        };
    }
}
