package io.mdpi.check;

import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.Traces;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** How far each trace of a folder had got at one moment. */
public final class Mark {
    static final Mark BEGINNING = new Mark(Map.of());

    private final Map<String, Position> positions;

    private record Position(@Nullable String traceId, long entries) {}

    private Mark(Map<String, Position> positions) {
        this.positions = positions;
    }

    /** The folder need not exist yet. */
    public static Mark now(Path folder) {
        Traces traces = new Traces(folder);
        Map<String, Position> positions = new HashMap<>();
        for (String location : traces.locations()) {
            try (TraceCursor cursor = traces.read(location)) {
                positions.put(location, new Position(traces.idOf(location), cursor.sentCount()));
            }
        }
        return new Mark(positions);
    }

    /** By location, the index of the first entry after the mark. A trace that was started afresh is all after it. */
    Map<String, Long> firstIndexesIn(Traces traces) {
        Map<String, Long> first = new HashMap<>();
        positions.forEach((location, position) -> first.put(
                location, Objects.equals(position.traceId(), traces.idOf(location)) ? position.entries() : 0));
        return first;
    }
}
