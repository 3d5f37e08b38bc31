package io.mdpi.agent.weave;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import net.bytebuddy.jar.asm.AnnotationVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Collects the values of a class's {@code kotlin.Metadata}, to be decoded if they are needed. */
final class KotlinAnnotation extends AnnotationVisitor {
    static final String DESCRIPTOR = "Lkotlin/Metadata;";

    /** The kinds of metadata that list functions: of a class, of a file, and of one file of several. */
    private static final Set<Integer> KINDS = Set.of(1, 2, 5);

    private final List<String> data = new ArrayList<>();
    private final List<String> strings = new ArrayList<>();
    private int kind = 1;
    private int[] version = {};
    private @Nullable KotlinClass decoded;

    KotlinAnnotation() {
        super(Opcodes.ASM9);
    }

    @Override
    public void visit(String name, Object value) {
        if (name.equals("k") && value instanceof Integer number) {
            kind = number;
        } else if (name.equals("mv") && value instanceof int[] numbers) {
            version = numbers;
        }
    }

    @Override
    public @Nullable AnnotationVisitor visitArray(String array) {
        List<String> texts = array.equals("d1") ? data : array.equals("d2") ? strings : null;
        return texts == null
                ? null
                : new AnnotationVisitor(api) {
                    @Override
                    public void visit(String name, Object value) {
                        texts.add((String) value);
                    }
                };
    }

    /** Null for a class that the compiler has made up, such as that of a lambda. */
    @Nullable
    KotlinClass decode() {
        if (decoded == null && KINDS.contains(kind) && !data.isEmpty()) {
            decoded = KotlinClass.read(kind, version, data, strings);
        }
        return decoded;
    }

    /** Whether the source may declare this name. Asking decodes nothing. */
    boolean mentions(String name) {
        return strings.contains(name);
    }
}
