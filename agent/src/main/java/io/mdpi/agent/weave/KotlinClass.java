package io.mdpi.agent.weave;

import java.util.ArrayList;
import java.util.List;
import kotlin.metadata.Attributes;
import kotlin.metadata.ClassKind;
import kotlin.metadata.KmClass;
import kotlin.metadata.KmClassifier;
import kotlin.metadata.KmDeclarationContainer;
import kotlin.metadata.KmFunction;
import kotlin.metadata.KmPackage;
import kotlin.metadata.KmType;
import kotlin.metadata.jvm.JvmExtensionsKt;
import kotlin.metadata.jvm.JvmMetadataUtil;
import kotlin.metadata.jvm.JvmMethodSignature;
import kotlin.metadata.jvm.KotlinClassMetadata;
import org.jspecify.annotations.Nullable;

/**
 * What Kotlin's compiler has noted in a class about its source. Only this class uses Kotlin's library for that, which
 * is therefore loaded only if a rule names Kotlin code.
 *
 * @param companion the simple name of its companion object
 */
record KotlinClass(
        List<Function> functions,
        boolean isCompanion,
        boolean isValueClass,
        @Nullable String companion) {

    /** A function as its source names it, and the name and descriptor of the method that it became. */
    record Function(String name, List<String> parameters, String result, boolean isInline, String method) {}

    static KotlinClass read(int kind, int[] version, List<String> data, List<String> strings) {
        KotlinClassMetadata metadata = KotlinClassMetadata.readLenient(JvmMetadataUtil.Metadata(
                kind, version, data.toArray(String[]::new), strings.toArray(String[]::new), null, null, null));
        if (metadata instanceof KotlinClassMetadata.Class type) {
            KmClass source = type.getKmClass();
            return new KotlinClass(
                    functionsOf(source),
                    Attributes.getKind(source) == ClassKind.COMPANION_OBJECT,
                    Attributes.isValue(source),
                    source.getCompanionObject());
        }
        KmPackage file = metadata instanceof KotlinClassMetadata.FileFacade whole
                ? whole.getKmPackage()
                : ((KotlinClassMetadata.MultiFileClassPart) metadata).getKmPackage();
        return new KotlinClass(functionsOf(file), false, false, null);
    }

    private static List<Function> functionsOf(KmDeclarationContainer container) {
        List<Function> functions = new ArrayList<>();
        for (KmFunction function : container.getFunctions()) {
            JvmMethodSignature compiled = JvmExtensionsKt.getSignature(function);
            if (compiled != null) {
                List<String> parameters = function.getValueParameters().stream()
                        .map(parameter -> nameOf(parameter.getType()))
                        .toList();
                functions.add(new Function(
                        function.getName(),
                        parameters,
                        nameOf(function.getReturnType()),
                        Attributes.isInline(function),
                        compiled.getName() + compiled.getDescriptor()));
            }
        }
        return functions;
    }

    private static String nameOf(KmType type) {
        return type.getClassifier() instanceof KmClassifier.Class named
                ? named.getName().replace('/', '.')
                : "java.lang.Object";
    }
}
