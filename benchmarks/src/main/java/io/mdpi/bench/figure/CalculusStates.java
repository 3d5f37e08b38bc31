package io.mdpi.bench.figure;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Explores five independent processes of ten states each, and compares them with an equivalent system. */
public final class CalculusStates implements Figure {
    @Override
    public void measure(Lab lab) throws Exception {
        String system = IntStream.rangeClosed(1, 5)
                .mapToObj(place -> IntStream.rangeClosed(1, 9)
                        .mapToObj(step -> "c" + place + "!(v" + step + "). ")
                        .collect(Collectors.joining("", "l" + place + "[ ", "stop ]")))
                .collect(Collectors.joining(" | "));
        Path plain = lab.write("plain.mdpi", system);
        Path longer = lab.write("longer.mdpi", system.replaceFirst("stop", "if a = a then stop"));
        Results.header("command", "result", "time");
        time(lab, "explore", List.of(plain));
        time(lab, "equiv", List.of(plain, longer));
    }

    private static void time(Lab lab, String command, List<Path> files) throws Exception {
        long started = System.nanoTime();
        String result = lab.mdpi("-Xmx2g", "calculus", command, files).finish(0).get(0);
        Results.row("`%s` | %s | %.1f s", command, result, Results.secondsSince(started));
    }
}
