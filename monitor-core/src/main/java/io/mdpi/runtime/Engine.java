package io.mdpi.runtime;

import io.mdpi.history.Order;
import io.mdpi.history.Stamp;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.trace.Entry;
import io.mdpi.trace.Shape;
import io.mdpi.trace.Times;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Value;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Runs monitors at the locations that one process hosts. Live, replay and nodes differ only in what is handed in. */
public final class Engine implements AutoCloseable {
    private static final int RECORDS_PER_ROUND = 4096;
    private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long ASKED_LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long HOLD_NANOS = TimeUnit.SECONDS.toNanos(2);
    private static final int MAX_LOSS_REPORTS = 50;

    private final Settings settings;
    private final TraceStore store;
    private final Mailbox mailbox;
    private final Predicate<String> hosts;
    private final Observer observer;
    private final Verdicts verdicts;
    private final Directory directory;
    private final Tailers tailers = new Tailers();
    private final SortedMap<String, Site> sites = new TreeMap<>();
    private final Map<String, Code> programs = new LinkedHashMap<>();
    private final Deque<Task> tasks = new ArrayDeque<>();
    private final Set<String> lossesReported = new HashSet<>();
    private final Set<String> standIns = new HashSet<>();
    private Runnable onUnknownProgram = () -> {};
    private long nextId = ThreadLocalRandom.current().nextLong(1L << 40, 1L << 62);
    private long lookedAt;
    private long losses;
    private boolean replaying;

    /** {@code hosts} says which locations are this process's; messages for the others leave by the mailbox. */
    public Engine(Settings settings, TraceStore store, Mailbox mailbox, Predicate<String> hosts, Observer observer) {
        this.settings = settings;
        this.store = store;
        this.mailbox = mailbox;
        this.hosts = hosts;
        this.observer = observer;
        verdicts = new Verdicts(observer);
        directory = new Directory(store);
        lookedAt = System.nanoTime();
        directory.refresh().stream()
                .filter(hosts)
                .forEach(location -> sites.put(location, new Site(this, location, settings.fromNow())));
    }

    /** Starts programs. Each engine of a system must be given the same ones. */
    public void deploy(List<Code> codes) {
        Projection common = new Projection(codes.stream()
                .flatMap(code -> code.projection().selectors().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new)));
        for (int i = codes.size() - 1; i >= 0; i--) {
            Code code = codes.get(i);
            code.share(common);
            programs.put(code.id(), code);
            plant(code, null);
            directory.covering(null).forEach(location -> plant(code, location));
        }
    }

    /** Stops a program and frees its monitors. The others keep their state. */
    public void undeploy(String id) {
        Code code = programs.remove(id);
        if (code == null) {
            return;
        }
        code.retire();
        boolean lastReader =
                programs.values().stream().noneMatch(other -> other.projection().equals(code.projection()));
        for (Site site : List.copyOf(sites.values())) {
            site.room().where(waiting -> waiting.monitor().code.equals(code)).forEach(Waiting::leave);
            if (lastReader) {
                site.remote().stopReading(code.projection());
            }
        }
    }

    /** A monitor may arrive before its program does. This is the chance to deploy it; if not, it was undeployed. */
    public void onUnknownProgram(Runnable lookAgain) {
        onUnknownProgram = lookAgain;
    }

    /** Does a bounded round of live work, and returns whether there was any. */
    public boolean poll() {
        if (System.nanoTime() - lookedAt >= (directory.isAsked() ? ASKED_LOOK_NANOS : LOOK_NANOS)) {
            lookForLocations();
        }
        boolean worked = settle();
        worked |= tailers.pump(RECORDS_PER_ROUND, false, this::settle);
        worked |= settle();
        verdicts.release(HOLD_NANOS);
        return worked;
    }

    /** Reads the recordings to their ends and gives every verdict. {@code progress} runs now and then. */
    public void replay(Runnable progress) {
        replaying = true;
        directory.close();
        readToTheEnd(() -> {
            progress.run();
            return true;
        });
    }

    /** Ends a live run in one process: reads on while {@code patient}, and then treats the traces as ended. */
    public void finish(BooleanSupplier patient) {
        lookForLocations();
        directory.close();
        readToTheEnd(patient);
    }

    private void readToTheEnd(BooleanSupplier goOn) {
        boolean reading = true;
        for (boolean busy = true; busy; ) {
            busy = settle();
            busy |= reading && tailers.pump(RECORDS_PER_ROUND, true, this::settle);
            reading = reading && goOn.getAsBoolean();
            // Deciding an absence can send a monitor to a trace that nobody had read, so ending may take rounds.
            busy = busy || mailbox.hasMore() || tailers.end() || settle();
        }
        verdicts.release(0);
    }

    /** Looks for new locations now, without waiting for the next regular look. */
    public void lookForLocations() {
        lookedAt = System.nanoTime();
        long wallClock = Times.now();
        settle();
        for (String location : directory.refresh()) {
            if (hosts.test(location)) {
                site(location);
            }
            programs.values().forEach(code -> plant(code, location));
            List.copyOf(sites.values()).forEach(site -> site.scouts().discover(location));
        }
        runTasks();
        directory.forgetClearances();
        sites.values().forEach(site -> site.scouts().retire(wallClock));
    }

    /** Gives a location that never got a trace the listeners that it would have had, so that it can be asked. */
    void standInFor(String location) {
        if (!directory.contains(location) && standIns.add(location)) {
            programs.values().forEach(code -> plant(code, location));
        }
    }

    /** Places the program's monitors for one location, or with null those that have a fixed place. */
    private void plant(Code code, @Nullable String location) {
        for (Code.Seed seed : code.seeds()) {
            String place = seed.placeFor(location);
            if (place != null && hosts.test(place)) {
                Monitor monitor = new Monitor(
                        code,
                        site(place),
                        seed.start(),
                        Arrays.copyOf(new Object[] {location}, Math.max(1, seed.start().frameSize)),
                        place,
                        0);
                monitor.site.install(monitor);
            }
        }
    }

    /** Runs until every monitor waits, or for a bounded number of messages. */
    private boolean settle() {
        boolean worked = runTasks();
        for (int count = 0; count < RECORDS_PER_ROUND; count++) {
            Mailbox.Delivery delivery = mailbox.receive();
            if (delivery == null) {
                break;
            }
            try {
                site(delivery.to()).post().receive(delivery.from(), delivery.message());
            } catch (DamagedDataException | Monitor.Stuck e) {
                lose("a message from " + delivery.from() + " to " + delivery.to() + " was refused: " + e.getMessage());
            }
            runTasks();
            worked = true;
        }
        return worked;
    }

    private boolean runTasks() {
        boolean worked = !tasks.isEmpty();
        for (Task task = tasks.poll(); task != null; task = tasks.poll()) {
            task.run();
        }
        return worked;
    }

    private Site site(String place) {
        return sites.computeIfAbsent(place, unused -> new Site(this, place, false));
    }

    public Summary summary() {
        SortedMap<String, Long> installed = new TreeMap<>();
        sites.forEach((place, site) -> installed.put(place, site.installed));
        return new Summary(
                sum(site -> site.entries),
                sum(site -> site.post().remoteEntries),
                sum(site -> site.post().migrations),
                sum(site -> site.post().messages),
                sum(site -> site.post().bytes),
                installed,
                verdicts.violations,
                verdicts.inconclusive,
                sum(site -> site.room().where(Waiting::isUndecided).size()),
                losses);
    }

    public long entriesRead() {
        return sum(site -> site.entries);
    }

    /** How far a location of this engine has been read. */
    public long nextIndex(String location) {
        Site site = sites.get(location);
        return site == null ? 0 : site.nextIndex();
    }

    /** Gives the inconclusive verdicts that are being held in case a violation takes their place. */
    public void releaseVerdicts() {
        verdicts.release(0);
    }

    /** How many monitors wait now. */
    public long waiting() {
        return sum(site -> site.room().size());
    }

    private long sum(ToLongFunction<Site> count) {
        return sites.values().stream().mapToLong(count).sum();
    }

    /** Every known location, with the shapes of the entries that this engine has read of it. */
    public SortedMap<String, Set<Shape>> shapes() {
        SortedMap<String, Set<Shape>> shapes = new TreeMap<>();
        directory
                .covering(null)
                .forEach(location -> shapes.put(
                        location,
                        sites.containsKey(location) ? sites.get(location).shapes() : Set.of()));
        return shapes;
    }

    @Override
    public void close() {
        verdicts.release(0);
        tailers.close();
        sites.values().forEach(Site::close);
    }

    /** The last task scheduled runs first, so that a match is followed through before the next one is begun. */
    void schedule(Task task) {
        tasks.push(task);
    }

    @Nullable
    Code code(String id) {
        if (!programs.containsKey(id)) {
            onUnknownProgram.run();
        }
        return programs.get(id);
    }

    void lose(String what) {
        countLoss();
        if (lossesReported.size() < MAX_LOSS_REPORTS && lossesReported.add(what)) {
            observer.loss(
                    lossesReported.size() < MAX_LOSS_REPORTS ? what : what + " (further losses are only counted)");
        }
    }

    void countLoss() {
        losses++;
    }

    long losses() {
        return losses;
    }

    boolean isQueried(String channel) {
        return programs.values().stream()
                .flatMap(code -> code.projection().selectors().stream())
                .anyMatch(selector -> selector.channel().isEmpty()
                        || selector.channel().equals(channel)
                        || channel.equals(TraceRecord.Gap.ALL_CHANNELS));
    }

    void noteUnreadable(Entry entry) {
        for (Code code : programs.values()) {
            BitSet read = code.projection().fieldsRead(entry.shape());
            for (int field : read == null ? new int[0] : read.stream().toArray()) {
                if (entry.values().get(field).kind() == Value.Kind.UNREADABLE) {
                    lose("the agent at " + entry.location() + " could not read the field "
                            + entry.shape().fields().get(field) + " of " + entry.channel()
                            + ", so such entries match nothing");
                    return;
                }
            }
        }
    }

    /** In a replay, the moment that {@code sync} stands for; null in a live run. */
    @Nullable
    Stamp replayClock() {
        return replaying ? tailers.now() : null;
    }

    long freshId() {
        return nextId++;
    }

    Settings settings() {
        return settings;
    }

    Order order() {
        return settings.order();
    }

    TraceStore store() {
        return store;
    }

    Mailbox mailbox() {
        return mailbox;
    }

    Directory directory() {
        return directory;
    }

    Tailers tailers() {
        return tailers;
    }

    Verdicts verdicts() {
        return verdicts;
    }
}
