package io.mdpi.agent.isolation;

import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The system properties that the agent's libraries see: the JVM's own facts and our settings, not the service's. */
public final class PrivateSystem {
    private static final List<String> JVM_FACTS = List.of("java.", "os.", "user.", "sun.", "file.", "line.", "path.");
    private static final Properties PROPERTIES = initial();

    private PrivateSystem() {}

    private static Properties initial() {
        Properties properties = new Properties();
        for (String name : System.getProperties().stringPropertyNames()) {
            String value = System.getProperty(name);
            if (value != null && JVM_FACTS.stream().anyMatch(name::startsWith)) {
                properties.setProperty(name, value);
            }
        }
        // No threads of Chronicle's, and no settings from a system.properties that is meant for the service.
        properties.setProperty("chronicle.disk.monitor.disable", "true");
        properties.setProperty("background.releaser", "false");
        properties.setProperty("system.properties", "mdpi-hidden/none");
        properties.setProperty("chronicle.announcer.disable", "true");
        properties.setProperty("slf4j.provider", "org.slf4j.nop.NOPServiceProvider");
        properties.setProperty("slf4j.internal.verbosity", "ERROR");
        return properties;
    }

    public static Properties getProperties() {
        return PROPERTIES;
    }

    public static @Nullable String getProperty(String name) {
        return PROPERTIES.getProperty(name);
    }

    public static @Nullable String getProperty(String name, @Nullable String fallback) {
        return PROPERTIES.getProperty(name, fallback);
    }

    public static @Nullable String setProperty(String name, String value) {
        return (String) PROPERTIES.setProperty(name, value);
    }
}
