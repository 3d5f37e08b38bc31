package io.mdpi.runtime;

import io.mdpi.history.Selector;
import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.code.InitialMonitor;
import io.mdpi.runtime.code.Projection;
import io.mdpi.runtime.discovery.Directory;
import io.mdpi.runtime.split.Division;
import io.mdpi.runtime.state.Environment;
import io.mdpi.runtime.state.MonitorCodec;
import io.mdpi.runtime.state.Quota;
import io.mdpi.runtime.state.RunningProgram;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Sight;
import io.mdpi.trace.Value;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The programs that one lane knows. It starts the monitors of those that it has a share of. */
final class Programs implements MonitorCodec.ProgramFinder {
    private static final int MAX_UNKNOWN = 10_000;

    private final Environment environment;
    private final Directory directory;
    private final Division division;
    private final Places places;
    private final Map<String, RunningProgram> running = new LinkedHashMap<>();
    private final BitSet numbersInUse = new BitSet();
    private final Set<String> unknown = new HashSet<>();
    private final Map<String, String> stopped = new LinkedHashMap<>();
    private Runnable lookAgain = () -> {};
    private Map<String, @Nullable Projection> startedBefore = Map.of();
    private Set<String> locationsBefore = Set.of();

    /** Where programs run. */
    interface Places {
        /** Starts the monitor for a location, or with null one that has a fixed place, if that place is hosted here. */
        void start(RunningProgram program, InitialMonitor initial, @Nullable String location);

        /** Comes before its monitors are started; {@code resumed} if a checkpoint has them. */
        void add(RunningProgram program, boolean resumed);

        void remove(RunningProgram program);
    }

    Programs(Environment environment, Directory directory, Division division, Places places) {
        this.division = division;
        this.environment = environment;
        this.directory = directory;
        this.places = places;
    }

    void deploy(List<Code> codes) {
        Projection common = new Projection(codes.stream()
                .flatMap(code -> code.selectorsOfAnyChannel().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new)));
        for (int i = codes.size() - 1; i >= 0; i--) {
            Code code = codes.get(i);
            if (stopped.containsKey(code.id()) || running.containsKey(code.id())) {
                continue;
            }
            // It goes on with the subscriptions that it had, whichever programs shared them.
            Projection projection = Objects.requireNonNullElse(startedBefore.get(code.id()), common);
            RunningProgram program = new RunningProgram(
                    division.shareOf(code, environment.lane()),
                    numbersInUse.nextClearBit(0),
                    projection,
                    environment.settings().maxSteps());
            numbersInUse.set(program.number());
            running.put(code.id(), program);
            boolean resumed = startedBefore.containsKey(code.id());
            places.add(program, resumed);
            if (!resumed) {
                start(program, null);
            }
            directory.covering(null).stream()
                    .filter(location -> !resumed || !locationsBefore.contains(location))
                    .forEach(location -> start(program, location));
        }
    }

    /** Deploys without starting again what an earlier run had started: these programs, for these locations. */
    void resume(
            Map<String, @Nullable Projection> ids,
            Set<String> locations,
            Map<String, String> stoppedBefore,
            Runnable deploy) {
        stopped.putAll(stoppedBefore);
        startedBefore = ids;
        locationsBefore = locations;
        deploy.run();
        startedBefore = Map.of();
    }

    /** Whether the checkpoint that is being restored has this program's monitors. */
    boolean isResuming(String id) {
        return startedBefore.containsKey(id);
    }

    void undeploy(String id) {
        stopped.remove(id);
        RunningProgram program = running.remove(id);
        if (program != null) {
            program.stop();
            places.remove(program);

            numbersInUse.clear(program.number());
        }
    }

    /** Ends a program here against its will. */
    void stop(RunningProgram program, String cause) {
        if (!program.isStopped()) {
            refuse(program.code(), cause);
        }
    }

    void refuse(Code code, String cause) {
        if (!stopped.containsKey(code.id())) {
            undeploy(code.id());
            stopped.put(code.id(), cause);
            environment.losses().report("the monitors of " + code.name() + " were stopped: " + cause);
        }
    }

    /** By id, why programs were stopped. */
    Map<String, String> stopped() {
        return Collections.unmodifiableMap(stopped);
    }

    void startAllFor(String location) {
        running.values().forEach(program -> start(program, location));
    }

    private void start(RunningProgram program, @Nullable String location) {
        program.code().initialMonitors().forEach(initial -> places.start(program, initial, location));
    }

    void onUnknown(Runnable look) {
        lookAgain = look;
    }

    @Override
    public @Nullable RunningProgram find(String id) {
        RunningProgram program = running.get(id);
        if (program == null && !unknown.contains(id)) {
            lookAgain.run();
            if (unknown.size() == MAX_UNKNOWN) {
                unknown.clear();
            }
            unknown.add(id);
            program = running.get(id);
        }
        return program;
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

    /** As {@link #deployedPartOf}, it first looks for programs that have not arrived. */
    boolean isDeployed(Selector selector) {
        return !deployedPartOf(new Projection(Set.of(selector))).selectors().isEmpty();
    }

    Set<Selector> selectors() {
        return running.values().stream()
                .flatMap(program -> program.code().selectorsOfAnyChannel().stream())
                .collect(Collectors.toCollection(HashSet::new));
    }

    /** Whether some program starts a monitor there, whatever locations there are. */
    boolean isFixedPlace(String place) {
        return running.values().stream()
                .anyMatch(program -> program.code().reach().fixedPlaces().contains(place));
    }

    boolean isQueried(String channel) {
        return selectors().stream()
                .anyMatch(selector -> selector.channel().isEmpty() || Sight.covers(channel, selector.channel()));
    }

    /** The name of a field of this entry that could not be read, and that some program compares or binds. */
    Optional<String> unreadableFieldNeeded(Entry entry) {
        return running.values().stream()
                .map(RunningProgram::projection)
                .distinct()
                .flatMap(projection -> Stream.ofNullable(projection.fieldsRead(entry.shape())))
                .flatMap(read -> read.stream().boxed())
                .filter(field -> entry.values().get(field).kind() == Value.Kind.UNREADABLE)
                .map(entry.shape().fields()::get)
                .findFirst();
    }

    void refillQuotas() {
        for (RunningProgram program : running.values()) {
            Quota quota = program.quota();
            if (quota != null) {
                quota.earnByTime();
            }
        }
    }

    Collection<RunningProgram> all() {

        return Collections.unmodifiableCollection(running.values());
    }
}
