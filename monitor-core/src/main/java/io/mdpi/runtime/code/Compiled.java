package io.mdpi.runtime.code;

import io.mdpi.history.Selector;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the {@link Compiler} makes of a program.
 *
 * @param frameSizes for each operation, how many slots its monitor has
 * @param scopes for each operation, its variables by name
 * @param numeric the operations whose conditions compare numbers, and so may warn of a value that is none
 * @param homes by channel, the place of its first receiver
 * @param places the locations that the text names as places to run, the first of them in {@code firstPlace}
 * @param traces the locations whose traces it names
 */
record Compiled(
        List<Op> ops,
        List<Integer> frameSizes,
        List<Scope> scopes,
        Set<Integer> numeric,
        Map<String, Op> definitions,
        List<InitialMonitor> initialMonitors,
        Set<Selector> selectors,
        Map<String, String> homes,
        Set<String> places,
        @Nullable String firstPlace,
        Set<String> traces,
        boolean hasProcesses) {}
