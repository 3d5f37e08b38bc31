package io.mdpi.calculus;

import java.util.Optional;

/**
 * The paper's filter function. It gives an action's label in the LTS, or nothing to forbid the action. A filter should
 * keep an action's form, and give every silent action that it allows the label {@link #SILENT}.
 */
@FunctionalInterface
public interface Filter {
    String SILENT = "tau";

    /** No tags. */
    Filter NTG = action -> Optional.of(action.untagged());

    /** Only processes are seen, with their locations. */
    Filter PRC = action -> action.kind() == Action.Kind.SILENT
            ? Optional.of(SILENT)
            : Optional.of(action.untagged() + "<" + action.from() + "," + action.to() + ">")
                    .filter(label -> action.tag() == Action.Tag.PROCESS);

    /** No tags, and no monitor reads a trace at another location. */
    Filter LTR = action -> action.kind() == Action.Kind.SILENT
                    && action.tag() == Action.Tag.TRACE
                    && !action.from().equals(action.to())
            ? Optional.empty()
            : Optional.of(action.untagged());

    Optional<String> label(Action action);
}
