package io.mdpi.agent.isolation;

import java.lang.instrument.Instrumentation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;

/** Opens parts of the JDK and of the service to the agent's own loader alone, so that users need no JVM flags. */
public final class JdkAccess {
    private static final List<String> PACKAGES = List.of(
            "java.lang",
            "java.lang.reflect",
            "java.io",
            "java.util",
            "java.nio",
            "sun.nio.ch",
            "jdk.internal.ref",
            "jdk.internal.misc",
            "jdk.internal.module",
            "jdk.internal.vm");

    /** Chronicle links against these. A modular service may not have asked for them. */
    private static final List<String> MODULES =
            List.of("java.management", "java.logging", "java.sql", "jdk.unsupported");

    private final Instrumentation instrumentation;

    public JdkAccess(Instrumentation instrumentation) {
        this.instrumentation = instrumentation;
    }

    public void prepareForChronicle() throws ReflectiveOperationException {
        open(Object.class.getModule(), PACKAGES);
        for (String module : MODULES) {
            if (ModuleLayer.boot().findModule(module).isEmpty()
                    && java.lang.module.ModuleFinder.ofSystem().find(module).isPresent()) {
                Class.forName("jdk.internal.module.Modules")
                        .getMethod("loadModule", String.class)
                        .invoke(null, module);
            }
        }
    }

    /** The properties that attach clients can read and the service cannot see. */
    public static Properties agentProperties() throws ReflectiveOperationException {
        return (Properties) Class.forName("jdk.internal.vm.VMSupport")
                .getMethod("getAgentProperties")
                .invoke(null);
    }

    /** Lets the agent read the private members of a class in a named module. */
    public void open(Class<?> type) {
        if (!type.getModule().isOpen(type.getPackageName(), JdkAccess.class.getModule())) {
            open(type.getModule(), List.of(type.getPackageName()));
        }
    }

    private void open(Module module, List<String> packages) {
        Map<String, Set<Module>> toUs = new HashMap<>();
        for (String name : packages) {
            toUs.put(name, Set.of(JdkAccess.class.getModule()));
        }
        instrumentation.redefineModule(module, Set.of(), toUs, toUs, Set.of(), Map.of());
    }
}
