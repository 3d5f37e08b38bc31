package io.mdpi.agent.weave;

import io.mdpi.agent.hook.Switchboard;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.description.method.ParameterDescription;
import net.bytebuddy.description.type.TypeDescription;
import net.bytebuddy.implementation.Implementation;
import net.bytebuddy.implementation.bytecode.Duplication;
import net.bytebuddy.implementation.bytecode.Removal;
import net.bytebuddy.implementation.bytecode.StackManipulation;
import net.bytebuddy.implementation.bytecode.assign.Assigner;
import net.bytebuddy.implementation.bytecode.collection.ArrayAccess;
import net.bytebuddy.implementation.bytecode.constant.IntegerConstant;
import net.bytebuddy.implementation.bytecode.constant.NullConstant;
import net.bytebuddy.implementation.bytecode.member.MethodVariableAccess;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/**
 * The code that begins a call at a method's hook, and passes it the arguments that its rules read. They go one by one,
 * since an array of them, or a boxed integer, would be garbage on every send.
 */
record CallBeginning(int hookNumber, Set<Integer> argumentsRead) implements Advice.OffsetMapping {
    private static final TypeDescription.Generic OBJECT =
            TypeDescription.ForLoadedType.of(Object.class).asGenericType();
    private static final TypeDescription.Generic LONG =
            TypeDescription.ForLoadedType.of(long.class).asGenericType();
    private static final Set<String> INTEGERS = Set.of("B", "S", "I", "J");

    @Override
    public Target resolve(
            TypeDescription type,
            MethodDescription method,
            Assigner assigner,
            Advice.ArgumentHandler locals,
            Sort sort) {
        List<StackManipulation> code = new ArrayList<>(List.of(
                new Table(),
                IntegerConstant.forValue(hookNumber),
                ArrayAccess.REFERENCE.load(),
                method.isStatic() ? NullConstant.INSTANCE : MethodVariableAccess.REFERENCE.loadFrom(locals.argument(0)),
                new Invocation("Function", "apply", "(Ljava/lang/Object;)Ljava/lang/Object;")));
        for (ParameterDescription parameter : method.getParameters()) {
            if (argumentsRead.contains(parameter.getIndex())) {
                code.add(Duplication.SINGLE);
                code.add(MethodVariableAccess.of(parameter.getType().asErasure())
                        .loadFrom(locals.argument(parameter.getOffset())));
                code.addAll(passing(parameter, assigner));
            }
        }
        return new Target.ForStackManipulation(new StackManipulation.Compound(code));
    }

    private static List<StackManipulation> passing(ParameterDescription parameter, Assigner assigner) {
        TypeDescription type = parameter.getType().asErasure();
        if (INTEGERS.contains(type.getDescriptor())) {
            return List.of(
                    assigner.assign(type.asGenericType(), LONG, Assigner.Typing.STATIC),
                    IntegerConstant.forValue(parameter.getIndex()),
                    assigner.assign(
                            TypeDescription.ForLoadedType.of(int.class).asGenericType(), LONG, Assigner.Typing.STATIC),
                    new Invocation("LongBinaryOperator", "applyAsLong", "(JJ)J"),
                    Removal.DOUBLE);
        }
        return List.of(
                type.isPrimitive()
                        ? assigner.assign(type.asGenericType(), OBJECT, Assigner.Typing.STATIC)
                        : StackManipulation.Trivial.INSTANCE,
                IntegerConstant.forValue(parameter.getIndex()),
                new Invocation("ObjIntConsumer", "accept", "(Ljava/lang/Object;I)V"));
    }

    private static final class Table extends StackManipulation.AbstractBase {
        @Override
        public Size apply(MethodVisitor code, Implementation.Context context) {
            code.visitFieldInsn(Opcodes.GETSTATIC, Switchboard.COPY, "hooks", "[Ljava/lang/Object;");
            return new Size(1, 1);
        }
    }

    /** Calls an interface of {@code java.util.function}. The verifier asks for no cast to an interface. */
    private record Invocation(String type, String method, String descriptor) implements StackManipulation {
        @Override
        public boolean isValid() {
            return true;
        }

        @Override
        public Size apply(MethodVisitor code, Implementation.Context context) {
            code.visitMethodInsn(Opcodes.INVOKEINTERFACE, "java/util/function/" + type, method, descriptor, true);
            int sizes = Type.getArgumentsAndReturnSizes(descriptor);
            return new Size((sizes & 3) - (sizes >> 2), 0);
        }
    }
}
