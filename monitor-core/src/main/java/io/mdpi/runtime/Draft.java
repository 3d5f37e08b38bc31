package io.mdpi.runtime;

import io.mdpi.storage.BytesOut;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Bytes of which some are still to be made. That can happen on another thread, while the engine goes on. */
final class Draft {
    private final List<Consumer<BytesOut>> parts = new ArrayList<>();
    private @Nullable BytesOut current;

    /** For what comes next, until {@link #later} is called. */
    BytesOut now() {
        if (current == null) {
            BytesOut bytes = new BytesOut();
            parts.add(out -> out.raw(bytes.array(), 0, bytes.length()));
            current = bytes;
        }
        return current;
    }

    /** The writer must read nothing that can change. */
    void later(Consumer<BytesOut> writer) {
        parts.add(writer);
        current = null;
    }

    void writeTo(BytesOut out) {
        parts.forEach(part -> part.accept(out));
    }
}
