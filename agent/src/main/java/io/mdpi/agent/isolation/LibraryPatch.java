package io.mdpi.agent.isolation;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.commons.ClassRemapper;
import net.bytebuddy.jar.asm.commons.SimpleRemapper;

/**
 * Rewrites Chronicle, SLF4J and SnakeYAML while the jar is built. System properties and shutdown hooks go to {@link
 * PrivateSystem}, other parts of the JDK that belong to the service go to {@link StandIns}, and {@code sun.misc.Unsafe},
 * whose use newer JVMs warn of or deny, becomes the JDK's own.
 */
public final class LibraryPatch extends ClassVisitor {
    private static final String OLD_UNSAFE = "sun/misc/Unsafe";
    private static final String UNSAFE = "jdk/internal/misc/Unsafe";
    private static final String PRIVATE_SYSTEM = "io/mdpi/agent/isolation/PrivateSystem";
    private static final String STAND_INS = "io/mdpi/agent/isolation/StandIns";
    private static final Map<String, String> TYPES = Map.of(
            OLD_UNSAFE,
            UNSAFE,
            "java/security/SecureRandom",
            "java/util/Random",
            "java/text/SimpleDateFormat",
            STAND_INS + "$DateFormat",
            "java/lang/management/ManagementFactory",
            STAND_INS,
            "java/lang/management/RuntimeMXBean",
            STAND_INS + "$RuntimeBean",
            "sun/misc/SignalHandler",
            STAND_INS + "$SignalHandler",
            "javax/naming/TimeLimitExceededException",
            "java/lang/Exception",
            "javax/naming/InvalidNameException",
            "java/lang/IllegalStateException");

    /** Calls that go to the static method of the same name in {@link StandIns}. */
    private static final Set<String> CALLS = Set.of(
            "java/lang/String.toLowerCase()",
            "java/lang/String.toUpperCase()",
            "java/lang/String.format(Ljava/lang/String;[Ljava/lang/Object;)",
            "java/util/TimeZone.getDefault()",
            "java/time/format/DateTimeFormatter.ofPattern(Ljava/lang/String;)",
            "java/util/TimeZone.getTimeZone(Ljava/lang/String;)",
            "java/lang/Boolean.getBoolean(Ljava/lang/String;)",
            "java/lang/Integer.getInteger(Ljava/lang/String;I)",
            "java/lang/Integer.getInteger(Ljava/lang/String;Ljava/lang/Integer;)",
            "java/lang/Long.getLong(Ljava/lang/String;J)",
            "java/lang/Long.getLong(Ljava/lang/String;Ljava/lang/Long;)");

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

        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        reader.accept(
                new LibraryPatch(new ClassRemapper(writer, new SimpleRemapper(Opcodes.ASM9, TYPES)), longOffsets), 0);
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
                } else if (CALLS.contains(owner + "." + name + descriptor.substring(0, descriptor.indexOf(')') + 1))) {
                    String receiver = opcode == Opcodes.INVOKESTATIC ? "" : "L" + owner + ";";
                    super.visitMethodInsn(
                            Opcodes.INVOKESTATIC, STAND_INS, name, "(" + receiver + descriptor.substring(1), false);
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
