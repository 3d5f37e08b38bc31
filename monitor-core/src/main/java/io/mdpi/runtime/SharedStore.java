package io.mdpi.runtime;

import io.mdpi.runtime.api.TraceStore;
import io.mdpi.trace.TraceCursor;
import java.util.Map;
import java.util.Set;

/** Lets the lanes of an engine ask one store, one at a time. Their cursors are their own. */
record SharedStore(TraceStore store, Object lock) implements TraceStore {
    @Override
    public Set<String> locations() {
        synchronized (lock) {
            return store.locations();
        }
    }

    @Override
    public Map<String, Long> retired() {
        synchronized (lock) {
            return store.retired();
        }
    }

    @Override
    public boolean isImported(String location) {
        synchronized (lock) {
            return store.isImported(location);
        }
    }

    @Override
    public TraceCursor open(String location) {
        synchronized (lock) {
            return store.open(location);
        }
    }

    @Override
    public boolean isBeingWritten(String location) {
        synchronized (lock) {
            return store.isBeingWritten(location);
        }
    }

    @Override
    public long listedUpTo() {
        synchronized (lock) {
            return store.listedUpTo();
        }
    }

    @Override
    public long joinGrace() {
        synchronized (lock) {
            return store.joinGrace();
        }
    }

    @Override
    public long deletionGrace() {
        synchronized (lock) {
            return store.deletionGrace();
        }
    }

    @Override
    public long knownSince(String location) {
        synchronized (lock) {
            return store.knownSince(location);
        }
    }

    @Override
    public long firstToMatch(String location) {
        synchronized (lock) {
            return store.firstToMatch(location);
        }
    }
}
