package io.mdpi.simulation;

import io.mdpi.contract.Contract;
import io.mdpi.contract.ContractParser;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.code.Code;
import io.mdpi.syntax.Source;
import io.mdpi.term.Program;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The monitors of a world, with their faults, and all that they report. */
final class Cluster implements AutoCloseable {
    private static final int MAX_ROUNDS = 10_000;

    final List<Report> reports = new ArrayList<>();
    final List<Loss> losses = new ArrayList<>();
    final Set<String> listed = new TreeSet<>();
    final Map<String, Long> forgotten = new LinkedHashMap<>();
    final Map<String, Node> nodes = new LinkedHashMap<>();
    final long joinGrace;
    Map<String, Long> retired = Map.of();

    /** By replica that has retired and come back, when its service started again. */
    final Map<String, Long> backAt = new HashMap<>();

    /** The nodes that have retired or are silent, with their checkpoints. */
    private final Map<String, Node> away = new LinkedHashMap<>();

    private final Map<String, Harm> outOfReach = new HashMap<>();
    long pastFirstLostAt = Harm.EVER;
    /** A new deployment starts from the traces that there are. */
    long redeployedAt = -Harm.EVER;

    long checkpointLostAt = -Harm.EVER;

    private final Scenario scenario;
    private final World world;
    private final Path folder;
    private final Contract contract;
    private final Program program;
    private final Random threads;
    private final Map<String, List<Node.Letter>> mail = new HashMap<>();

    /** By place, the tick at which its node starts. */
    private final Map<String, Integer> starts = new LinkedHashMap<>();

    private final Set<String> met = new TreeSet<>();
    private final Set<String> gone = new TreeSet<>();
    private final int lullOneIn;
    private final boolean pastIsTemporary;
    private Random random;
    private int ticks;
    private int deployment;
    private int pasts;

    /** A repeat is one that no kill or redeployment explains. */
    record Report(Verdict verdict, long at, boolean isRepeat) {}

    record Loss(String what, long at) {}

    /** {@code folder} is for the nodes' memories of the past. */
    Cluster(Scenario scenario, World world, Path folder) {
        this.scenario = scenario;
        this.world = world;
        this.folder = folder;
        contract = ContractParser.parse(new Source("test", scenario.promise().text()))
                .get(0);
        program = Translator.translate(contract, scenario.strategy(), Align.EXACT, Translator.DEFAULT_HUB);
        threads = scenario.random(6);
        random = scenario.random(3);
        lullOneIn = List.of(2, 5, 15, 1000).get(random.nextInt(4));
        pastIsTemporary = happens(Fault.LOST_PAST, 3);
        joinGrace = scenario.has(Fault.UNANNOUNCED_NODE) && !scenario.isOneProcess() ? 10 * World.TICK : 0;
        if (scenario.has(Fault.SMALL_PAST)) {
            world.strike(Fault.SMALL_PAST, "every node");
        }
        if (scenario.has(Fault.ROUTING)) {
            world.strike(Fault.ROUTING, "every node");
        }
        starts.put(scenario.isOneProcess() ? Node.EVERYWHERE : Translator.DEFAULT_HUB, delay());
        followServices();
    }

    private boolean happens(Fault fault, int oneIn) {
        return random.nextInt(oneIn) == 0 && scenario.has(fault);
    }

    private int delay() {
        int delay = 1 + random.nextInt(25);
        return happens(Fault.LATE_NODE, 3) || happens(Fault.FROM_NOW, 1) ? delay : 0;
    }

    List<Code> deployed() {
        return List.of(new Code("c" + deployment, program, contract));
    }

    /** For the next start of a node. In half of the runs it changes from start to start. */
    int threads() {
        return scenario.seed() / 12 % 2 == 0 ? 1 : 1 + threads.nextInt(3);
    }

    List<Node.Letter> mailOf(String place) {
        return mail.computeIfAbsent(place, unused -> new ArrayList<>());
    }

    Path freshPast() {
        return pastIsTemporary ? null : folder.resolve("past-" + pasts++);
    }

    Settings.Routing routing() {
        return scenario.has(Fault.ROUTING)
                ? new Settings.Routing(
                        1 + scenario.seed() / 12 % 2, scenario.seed() % 5 == 0 ? 4 : 1000, Long.MAX_VALUE)
                : new Settings.Routing(Integer.MAX_VALUE, 0, Long.MAX_VALUE);
    }

    long pastCap() {
        return scenario.has(Fault.SMALL_PAST) ? 1L << (scenario.seed() % 13) : 1L << 30;
    }

    void report(Node node, Verdict verdict) {
        String key = verdict.location() + "#" + verdict.index() + " " + verdict.bindings();
        String mark = key + " " + verdict.time() + " " + deployment + " ";
        // Once a replica has retired, each node gives the verdicts that it would have given.
        boolean hasRetired = world.harms.stream()
                .anyMatch(harm -> harm.location.equals(verdict.location())
                        && (harm.fault == Fault.RETIRED_REPLICA || harm.fault == Fault.SILENT_NODE));
        boolean repeat = (hasRetired ? Stream.of(node) : nodes.values().stream())
                .anyMatch(one ->
                        one.given.contains(mark + verdict.kind()) || one.given.contains(mark + Verdict.Kind.VIOLATION));
        node.given.add(mark + verdict.kind());
        reports.add(new Report(verdict, world.now(), repeat));
        world.tell("  " + node.place + " says " + verdict.kind() + " " + key
                + (verdict.reason() == null ? "" : " " + verdict.reason() + " " + verdict.cause()));
    }

    void report(Node node, String loss) {
        losses.add(new Loss(loss, world.now()));
        world.tell("  " + node.place + " says LOSS " + loss);
    }

    /** Lists new locations, and starts the nodes whose time has come. */
    private void followServices() {
        for (String location : world.services.keySet()) {
            if (met.add(location) && scenario.has(Fault.SMALL_PAST)) {
                harmCopyAtHub(Fault.SMALL_PAST, location, Harm.EVER);
            }
            if (scenario.isOneProcess() && !gone.contains(location)) {
                listed.add(location);
            } else if (!scenario.isOneProcess() && !starts.containsKey(location)) {
                int late = 1 + random.nextInt(25);
                boolean unannounced = happens(Fault.UNANNOUNCED_NODE, 3);
                starts.put(location, ticks + (unannounced ? late : delay()));
                if (!unannounced) {
                    listed.add(location);
                }
            }
        }
        starts.forEach((place, tick) -> {
            if (tick <= ticks && !nodes.containsKey(place) && !gone.contains(place)) {
                start(place);
            }
        });
        noteWhatIsUnknown();
    }

    /** A hub has no trace to go back to: its copy of a location's entries is a part of its past. */
    private void harmCopyAtHub(Fault fault, String location, long upTo) {
        if (scenario.strategy() == Strategy.ORCHESTRATED) {
            world.note(new Harm(fault, location, world.now(), -Harm.EVER, null).until(upTo));
        }
    }

    private void start(String place) {
        Node node = new Node(place, this, world);
        nodes.put(place, node);
        if (world.services.containsKey(place) && listed.add(place)) {
            long born = world.services.get(place).bornAt;
            world.note(new Harm(Fault.UNANNOUNCED_NODE, place, born, born, null).until(world.now()));
        } else if (ticks > 0) {
            world.strike(Fault.LATE_NODE, place);
        }
        if (scenario.has(Fault.FROM_NOW)) {
            listed.stream().filter(node::hosts).map(world.services::get).forEach(Service::skipPast);
        }
        node.startAfresh(scenario.has(Fault.FROM_NOW));
    }

    private void noteWhatIsUnknown() {
        for (Service service : world.services.values()) {
            for (Trace trace : service.traces) {
                if (trace.deletedAt <= world.now()
                        && nodes.values().stream().noneMatch(node -> node.seen.contains(trace))) {
                    trace.unknownSince = Math.min(trace.unknownSince, world.now());
                }
            }
        }
    }

    /** Runs the scenario until everything is decided. */
    void play() {
        for (int tick = 0; tick < scenario.ticks(); tick++) {
            world.tick();
            tick();
        }
        end();
    }

    private void tick() {
        random = scenario.random(100_000 + ticks++);
        followServices();
        for (int turns = random.nextInt(5); turns > 0 && !nodes.isEmpty(); turns--) {
            turn(List.copyOf(nodes.values()).get(random.nextInt(nodes.size())));
        }
        if (happens(Fault.REDEPLOYMENT, 40)) {
            world.strike(Fault.REDEPLOYMENT, "every node");
            nodes.values().forEach(Node::releaseVerdicts);
            redeployedAt = world.now();
            String old = "c" + deployment++;
            nodes.values().forEach(node -> node.redeploy(old));
            world.lulls.goBack(-1, world.now());
        }
        if (random.nextInt(6) == 0) {
            removeStoppedReplicas();
        }
        comeAndGo(scenario.random(200_000 + ticks));
        if (random.nextInt(lullOneIn) == 0) {
            lull(random.nextInt(4) > 0);
        }
    }

    private void turn(Node node) {
        node.work(random.nextInt(12));
        int choice = random.nextInt(12);
        boolean afresh = happens(Fault.LOST_CHECKPOINT, 40);
        boolean losesPast = happens(Fault.LOST_PAST, 3) || pastIsTemporary;
        if (afresh || choice == 4) {
            node.hear();
        }
        if (afresh) {
            world.strike(Fault.LOST_CHECKPOINT, node.place);
            checkpointLostAt = world.now();
            node.kill();
            node.startAfresh(false);
            world.lulls.goBack(-1, world.now());
        } else if (choice < 3) {
            world.tell("  " + node.place + " saves");
            node.save();
        } else if (choice == 3) {
            node.releaseVerdicts();
        } else if (choice == 4 && scenario.has(Fault.KILL)) {
            world.strike(Fault.KILL, node.place);
            node.kill();
            restore(node, losesPast);
        }
        noteWhatIsUnknown();
    }

    private void restore(Node node, boolean losesPast) {
        if (losesPast) {
            world.strike(Fault.LOST_PAST, node.place);
            node.losePast();
            world.lulls.losePast(world.now());
            pastFirstLostAt = Math.min(pastFirstLostAt, world.now());
            if (node.hosts(Translator.DEFAULT_HUB)) {
                listed.forEach(location -> harmCopyAtHub(Fault.LOST_PAST, location, world.now()));
            }
        }
        world.lulls.goBack(node.restore(), world.now());
    }

    private void removeStoppedReplicas() {
        for (Service service : world.services.values()) {
            String location = service.location;
            // In one process a replica that has stopped holds nothing up, so its folder may as well stay.
            boolean stays = scenario.isOneProcess() ? scenario.seed() % 3 == 0 : !nodes.containsKey(location);
            if (service.isStopped() && !stays && scenario.has(Fault.RETIRED_REPLICA) && !scenario.isOneProcess()) {
                retire(service);
            } else if (service.isStopped() && !stays && gone.add(location)) {
                world.note(new Harm(Fault.GONE_REPLICA, location, world.now(), -Harm.EVER, null).until(world.now()));
                listed.remove(location);
                if (scenario.isOneProcess()) {
                    service.deleteTrace();
                    noteWhatIsUnknown();
                } else {
                    nodes.remove(location).kill();
                    long time = World.EPOCH + world.now() * World.MS;
                    forgotten.put(location, time);
                    nodes.values().forEach(node -> node.forget(location, time));
                }
            }
        }
    }

    private void retire(Service service) {
        String location = service.location;
        Node node = nodes.get(location);
        catchUp(List.of(node));
        allHear();
        if (scenario.seed() / 24 % 2 == 1) {
            nodes.values().stream()
                    .filter(other -> !other.hosts(location))
                    .forEach(other -> other.missRetirementOf(node));
        }
        long stop = node.ending().orElseThrow().time();
        leave(
                location,
                stop,
                new Harm(Fault.RETIRED_REPLICA, location, world.now(), -Harm.EVER, null).until(world.now()));
        // It lingers until the others could have heard of it, and it has answered what they had sent by then.
        nodes.values().forEach(other -> other.work(0));
        do {
            node.handOver();
            catchUp(List.of(node));
            node.handOver();
        } while (node.hasUnreadMail());
        node.save();
        nodes.remove(location).kill();
    }

    private void allHear() {
        nodes.values().forEach(Node::hear);
    }

    private void leave(String location, long time, Harm harm) {
        outOfReach.put(location, world.note(harm));
        away.put(location, nodes.get(location));
        gone.add(location);
        listed.remove(location);
        Map<String, Long> more = new HashMap<>(retired);
        more.put(location, time);
        retired = more;
    }

    private void comeAndGo(Random dice) {
        for (String location : List.copyOf(world.services.keySet())) {
            if (away.containsKey(location) && dice.nextInt(12) == 0) {
                comeBack(location);
            } else if (scenario.has(Fault.SILENT_NODE)
                    && location.contains("/")
                    && nodes.containsKey(location)
                    && dice.nextInt(30) == 0) {
                allHear();
                leave(
                        location,
                        TraceStore.STILL_SENDING,
                        new Harm(Fault.SILENT_NODE, location, world.now(), -Harm.EVER, null));
                nodes.remove(location).kill();
            }
        }
    }

    private void comeBack(String location) {
        allHear();
        world.tell(location + " comes back");
        Harm harm = outOfReach.remove(location);
        if (harm.fault == Fault.RETIRED_REPLICA) {
            world.services.get(location).comeBack();
        }
        harm.until(world.now());
        backAt.put(location, world.now());
        gone.remove(location);
        listed.add(location);
        Map<String, Long> fewer = new HashMap<>(retired);
        fewer.remove(location);
        retired = fewer;
        Node node = away.remove(location);
        nodes.put(location, node);
        restore(node, pastIsTemporary);
    }

    /** The services pause, and every monitor catches up. That counts only if no location holds the others up. */
    void lull(boolean saving) {
        world.idle(3 * World.SKEW);
        allHear();
        catchUp();
        if (saving) {
            nodes.values().forEach(Node::save);
        }
        boolean whole = starts.keySet().stream().allMatch(place -> nodes.containsKey(place) || gone.contains(place))
                && world.services.values().stream().allMatch(one -> one.isRecording() || gone.contains(one.location));
        if (whole) {
            world.lulls.add(world.now());
        }
        world.tell((whole ? "all catch up" : "those that can catch up") + (saving ? " and save" : ""));
    }

    private void catchUp() {
        catchUp(nodes.values());
    }

    private static void catchUp(Collection<Node> some) {
        for (int round = 0, quiet = 0; quiet < 8; round++) {
            if (round == MAX_ROUNDS) {
                throw new IllegalStateException("the monitors never come to rest");
            }
            boolean worked = false;
            for (Node node : some) {
                worked |= node.work(Integer.MAX_VALUE);
            }
            quiet = worked ? 0 : quiet + 1;
        }
        some.forEach(Node::releaseVerdicts);
    }

    /** Starts the nodes that are still missing, and lets everything be decided. */
    private void end() {
        ticks = Integer.MAX_VALUE;
        followServices();
        List.copyOf(away.keySet()).stream()
                .filter(location -> retired.get(location) == TraceStore.STILL_SENDING)
                .forEach(this::comeBack);
        removeStoppedReplicas();
        world.end();
        allHear();
        catchUp();
        if (scenario.promise().isForEver() && scenario.isOneProcess()) {
            world.services.values().stream()
                    .filter(service -> !service.isStopped())
                    .forEach(Service::stopForGood);
            nodes.values().forEach(Node::finish);
        }
    }

    @Override
    public void close() {
        nodes.values().forEach(Node::kill);
    }
}
