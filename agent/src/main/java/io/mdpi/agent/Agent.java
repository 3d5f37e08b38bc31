package io.mdpi.agent;

import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The entry point of {@code -javaagent:mdpi-agent.jar}. It lets nothing be thrown at the JVM, which would abort. */
public final class Agent {
    private static boolean started;

    private Agent() {}

    public static synchronized void premain(@Nullable String options, Instrumentation instrumentation) {
        try {
            if (started) {
                System.err.println("[mdpi] the agent is already running in this JVM; this second one does nothing");
                return;
            }
            started = true;
            new HiddenLoader()
                    .loadClass("io.mdpi.agent.session.Session")
                    .getMethod("start", String.class, Instrumentation.class)
                    .invoke(null, options == null ? "" : options, instrumentation);
        } catch (Throwable failure) {
            Throwable cause = failure instanceof InvocationTargetException ? failure.getCause() : failure;
            System.err.println("[mdpi] not recording: " + cause);
        }
    }

    /** For {@code mdpi check}: the channels of a rules file. Throws, with the file, line and cause, if it is bad. */
    public static String checkRules(Path file) throws ReflectiveOperationException, IOException {
        return (String) new HiddenLoader()
                .loadClass("io.mdpi.agent.rules.RulesFile")
                .getMethod("describe", Path.class)
                .invoke(null, file);
    }
}
