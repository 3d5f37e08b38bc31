package io.mdpi.runtime;

import io.mdpi.history.Selector;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Value;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The programs that one engine runs. */
final class Programs {
    private static final int MAX_UNKNOWN = 10_000;

    private final Engine engine;
    private final Map<String, Code> running = new LinkedHashMap<>();
    private final Set<String> unknown = new HashSet<>();
    private final Map<String, String> stopped = new LinkedHashMap<>();
    private Runnable lookAgain = () -> {};
    private Set<String> plantedBefore = Set.of();
    private Set<String> locationsBefore = Set.of();

    Programs(Engine engine) {
        this.engine = engine;
    }

    void deploy(List<Code> codes) {
        Projection common = new Projection(codes.stream()
                .flatMap(code -> code.projection().selectors().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new)));
        for (int i = codes.size() - 1; i >= 0; i--) {
            Code code = codes.get(i);
            if (stopped.containsKey(code.id())) {
                continue;
            }
            code.start(common, engine.settings().maxSteps());
            running.put(code.id(), code);
            boolean resumed = plantedBefore.contains(code.id());
            if (!resumed) {
                plant(code, null);
            }
            engine.directory().covering(null).stream()
                    .filter(location -> !resumed || !locationsBefore.contains(location))
                    .forEach(location -> plant(code, location));
        }
    }

    /** Deploys without placing again what an earlier run had placed. */
    void resume(Set<String> ids, Set<String> locations, Runnable deploy) {
        plantedBefore = ids;
        locationsBefore = locations;
        deploy.run();
        plantedBefore = Set.of();
    }

    void undeploy(String id) {
        stopped.remove(id);
        Code code = running.remove(id);
        if (code == null) {
            return;
        }
        code.retire();
        boolean lastReader =
                running.values().stream().noneMatch(other -> other.projection().equals(code.projection()));
        for (Site site : engine.sites()) {
            site.room().clear(code);
            if (lastReader) {
                site.remote().stopReading(code.projection());
            }
        }
    }

    /** Ends a program here against its will. */
    void stop(Code code, String cause) {
        if (!code.isRetired() && !stopped.containsKey(code.id())) {
            undeploy(code.id());
            stopped.put(code.id(), cause);
            engine.lose("the monitors of " + code.name() + " were stopped: " + cause);
        }
    }

    /** By id, why programs were stopped. */
    Map<String, String> stopped() {
        return stopped;
    }

    void plantAll(String location) {
        running.values().forEach(code -> plant(code, location));
    }

    /** Places the program's monitors for one location, or with null those that have a fixed place. */
    private void plant(Code code, @Nullable String location) {
        for (Code.Seed seed : code.seeds()) {
            String place = seed.placeFor(location);
            if (place != null && engine.hosts(place)) {
                Object[] slots = Arrays.copyOf(new Object[] {location}, Math.max(1, seed.start().frameSize));
                Monitor monitor = new Monitor(code, engine.site(place), seed.start(), slots, place, 0);
                monitor.site.install(monitor);
            }
        }
    }

    void onUnknown(Runnable look) {
        lookAgain = look;
    }

    /** Null when it has been undeployed, or does not run here. */
    @Nullable
    Code find(String id) {
        if (!running.containsKey(id) && !unknown.contains(id)) {
            lookAgain.run();
            if (unknown.size() == MAX_UNKNOWN) {
                unknown.clear();
            }
            unknown.add(id);
        }
        return running.get(id);
    }

    /** The part of a projection that programs running here would read. */
    Projection deployedPartOf(Projection asked) {
        if (!selectors().containsAll(asked.selectors())) {
            lookAgain.run();
        }
        Set<Selector> deployed = selectors();
        deployed.retainAll(asked.selectors());
        return new Projection(deployed);
    }

    private Set<Selector> selectors() {
        return running.values().stream()
                .flatMap(code -> code.selectorsOfAnyChannel().stream())
                .collect(Collectors.toCollection(HashSet::new));
    }

    boolean isQueried(String channel) {
        return selectors().stream()
                .anyMatch(selector -> selector.channel().isEmpty() || Sight.covers(channel, selector.channel()));
    }

    void noteUnreadable(Entry entry) {
        for (Code code : running.values()) {
            BitSet read = code.projection().fieldsRead(entry.shape());
            for (int field : read == null ? new int[0] : read.stream().toArray()) {
                if (entry.values().get(field).kind() == Value.Kind.UNREADABLE) {
                    engine.lose("the agent at " + entry.location() + " could not read the field "
                            + entry.shape().fields().get(field) + " of " + entry.channel()
                            + ", so such entries match nothing");
                    return;
                }
            }
        }
    }

    void refillQuotas() {
        for (Code code : running.values()) {
            if (code.quota != null) {
                code.quota.earnByTime();
            }
        }
    }

    Set<String> ids() {
        return running.keySet();
    }
}
