package io.mdpi.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;

/** Names the clock that this process reads. */
final class TimeSources {
    private TimeSources() {}

    /**
     * The same for all JVMs under one kernel, containers too. Without Linux's boot id, it is the same for those that
     * share a traces folder, which cannot span hosts. A host name would do, but looking it up can take seconds.
     */
    static long ofThisHost(Path traces) {
        String name;
        try (InputStream input = new FileInputStream("/proc/sys/kernel/random/boot_id")) {
            name = new String(input.readNBytes(64), UTF_8) + monotonicOffset();
        } catch (IOException e) {
            name = System.getenv("COMPUTERNAME")
                    + System.getenv("HOSTNAME")
                    + traces.toAbsolutePath().normalize();
        }
        long hash = 0xcbf29ce484222325L;
        for (int i = 0; i < name.length(); i++) {
            hash = (hash ^ name.charAt(i)) * 0x100000001b3L;
        }
        return hash >>> 1;
    }

    // A container with a time namespace of its own shares the kernel's wall clock, but not its monotonic one.
    private static String monotonicOffset() {
        try (InputStream input = new FileInputStream("/proc/self/timens_offsets")) {
            String offsets = new String(input.readNBytes(256), UTF_8);
            return offsets.chars().anyMatch(c -> c >= '1' && c <= '9') ? offsets : "";
        } catch (IOException e) {
            return "";
        }
    }
}
