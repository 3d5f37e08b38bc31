package io.mdpi.runtime;

import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.Traces;
import java.util.Set;

/** Where an engine gets its traces: a folder, or a script in a test. */
public interface TraceStore {
    /** The locations that have a trace now. Asking opens none of them. */
    Set<String> locations();

    /** Whether the location's trace came from a file, not from a running service. */
    boolean isImported(String location);

    TraceCursor open(String location);

    static TraceStore of(Traces traces) {
        return new TraceStore() {
            @Override
            public Set<String> locations() {
                return traces.locations();
            }

            @Override
            public boolean isImported(String location) {
                return traces.isImported(location);
            }

            @Override
            public TraceCursor open(String location) {
                return traces.read(location);
            }
        };
    }
}
