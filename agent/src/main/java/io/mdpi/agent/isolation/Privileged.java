package io.mdpi.agent.isolation;

import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.function.Supplier;

/**
 * Under a security manager, the agent works in the service's threads with the rights of its own jar. Otherwise it would
 * have only those that the calling code has too. The service's getters still run with no more than their own.
 */
@SuppressWarnings("removal")
public final class Privileged {
    private Privileged() {}

    public static boolean isNeeded() {
        return System.getSecurityManager() != null;
    }

    public static <T> T get(Supplier<T> work) {
        return isNeeded() ? AccessController.doPrivileged((PrivilegedAction<T>) work::get) : work.get();
    }

    public static void run(Runnable work) {
        if (isNeeded()) {
            AccessController.doPrivileged((PrivilegedAction<Boolean>) () -> {
                work.run();
                return true;
            });
        } else {
            work.run();
        }
    }
}
