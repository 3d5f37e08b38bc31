package io.mdpi.runtime;

import io.mdpi.trace.Locations;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code each}: a copy of the monitor for every location of its scopes, now and as more appear. */
final class EachOp extends Op {
    final Pruning pruning;

    private final int slot;
    private final List<Ref> scopes;
    private final Op body;
    private @Nullable Settled settled;

    /** The one location that a fixed name covers, once no more can appear. */
    private record Settled(Directory directory, String location) {}

    EachOp(int slot, List<Ref> scopes, Pruning pruning, Op body) {
        this.slot = slot;
        this.scopes = scopes;
        this.pruning = pruning;
        this.body = body;
    }

    @Override
    @Nullable
    Op run(Monitor monitor) {
        Directory directory = monitor.site.engine().directory();
        Settled known = settled;
        if (known != null && known.directory().equals(directory)) {
            monitor.slots[slot] = known.location();
            return body;
        }
        List<String> locations = scopes.size() > 1
                ? directory.covering(null).stream()
                        .filter(location -> covers(monitor, location))
                        .toList()
                : directory.covering(scopeOf(monitor));
        if (directory.isClosed() && locations.size() == 1) {
            monitor.slots[slot] = locations.get(0);
            if (scopes.size() == 1 && scopes.get(0).constant() != null) {
                settled = new Settled(directory, locations.get(0));
            }
            return body;
        }
        monitor.scout = directory.isClosed() ? null : monitor.site.scouts().leave(monitor, this);
        for (int i = locations.size() - 1; i >= 0; i--) {
            send(monitor, locations.get(i));
        }
        return null;
    }

    /** The one name that it looks for; null for several, or for any location. */
    @Nullable
    String scopeOf(Monitor monitor) {
        return scopes.size() == 1 ? scopes.get(0).text(monitor) : null;
    }

    boolean covers(Monitor monitor, String location) {
        return scopes.isEmpty() || scopes.stream().anyMatch(scope -> Locations.covers(scope.text(monitor), location));
    }

    void send(Monitor monitor, String location) {
        Monitor copy = monitor.fork(body);
        copy.slots[slot] = location;
        copy.resume(body);
    }
}
