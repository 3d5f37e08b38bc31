package io.mdpi.bench.subject;

import com.espertech.esper.common.client.EPCompiled;
import com.espertech.esper.common.client.configuration.Configuration;
import com.espertech.esper.compiler.client.CompilerArguments;
import com.espertech.esper.compiler.client.EPCompilerProvider;
import com.espertech.esper.runtime.client.EPEventService;
import com.espertech.esper.runtime.client.EPRuntime;
import com.espertech.esper.runtime.client.EPRuntimeProvider;
import io.mdpi.bench.workload.Events;
import io.mdpi.bench.workload.TraceFiles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Esper on events that are held in memory, with its timer and locks off. Compiling the pattern is not timed. */
public final class EsperEngine {
    private static final String PATTERN = "select a.id as opened, b.id as closed, c.id as used"
            + " from pattern [every a=open0 -> b=close0(k=a.k) -> every c=use0(k=a.k)]";

    private EsperEngine() {}

    static Configuration quickest() {
        Configuration settings = new Configuration();
        settings.getRuntime().getThreading().setInternalTimerEnabled(false);
        settings.getRuntime().getThreading().setListenerDispatchPreserveOrder(false);
        settings.getRuntime().getExecution().setDisableLocking(true);
        return settings;
    }

    /** Takes the number of rounds, a folder that it does not use, and where keys are closed. */
    public static void main(String[] arguments) throws Exception {
        Configuration settings = quickest();
        for (String channel : List.of("open0", "close0", "use0")) {
            settings.getCommon()
                    .addEventType(channel, new String[] {"k", "id"}, new Object[] {String.class, Integer.class});
        }
        EPCompiled compiled = EPCompilerProvider.getCompiler().compile(PATTERN, new CompilerArguments(settings));
        List<Events.Event> events = Events.generate(arguments[2]);
        List<Object[]> rows = events.stream()
                .map(event -> new Object[] {event.key(), event.index()})
                .toList();
        for (int round = 0; round < Integer.parseInt(arguments[0]); round++) {
            List<String> found = new ArrayList<>();
            EPRuntime runtime = EPRuntimeProvider.getRuntime("round" + round, settings);
            runtime.getDeploymentService()
                    .deploy(compiled)
                    .getStatements()[0]
                    .addListener((matches, none, statement, source) -> Arrays.stream(matches)
                            .forEach(match -> found.add(TraceFiles.name("store", (Integer) match.get("used")))));
            EPEventService input = runtime.getEventService();
            Rounds.time(1, () -> {
                for (int i = 0; i < rows.size(); i++) {
                    input.sendEventObjectArray(rows.get(i), events.get(i).channel());
                }
                return found;
            });
            runtime.destroy();
        }
    }
}
