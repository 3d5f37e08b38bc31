package io.mdpi.agent;

import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The entry points of the agent. They let nothing be thrown at the JVM, which would abort. */
public final class Agent {
    private static final String CONTROL = "io.mdpi.agent.session.Control";

    /** One loader serves every attach, so that attaching often leaks no classes. */
    private static @Nullable Class<?> control;

    private Agent() {}

    public static void premain(@Nullable String options, Instrumentation instrumentation) {
        call("atStart", options, instrumentation);
    }

    public static void agentmain(@Nullable String request, Instrumentation instrumentation) {
        call("onRequest", request, instrumentation);
    }

    private static synchronized void call(String method, @Nullable String text, Instrumentation instrumentation) {
        try {
            control = control != null ? control : new HiddenLoader().loadClass(CONTROL);
            control.getMethod(method, String.class, Instrumentation.class)
                    .invoke(null, text == null ? "" : text, instrumentation);
        } catch (Throwable failure) {
            Throwable cause = failure instanceof InvocationTargetException ? failure.getCause() : failure;
            System.err.println("[mdpi] not recording: " + cause);
        }
    }

    /** For {@code mdpi check}: the channels of a rules file. Throws, with the file, line and cause, if it is bad. */
    public static String checkRules(Path file) throws ReflectiveOperationException, IOException {
        return (String) new HiddenLoader()
                .loadClass(CONTROL)
                .getMethod("describe", Path.class)
                .invoke(null, file);
    }
}
