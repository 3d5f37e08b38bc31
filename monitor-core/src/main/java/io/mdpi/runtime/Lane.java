package io.mdpi.runtime;

import io.mdpi.history.Encoding;
import io.mdpi.runtime.api.Ending;
import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Progress;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.Summary;
import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.code.StuckException;
import io.mdpi.runtime.prefilter.Prefilter;
import io.mdpi.runtime.split.Division;
import io.mdpi.runtime.split.KeyTags;
import io.mdpi.runtime.split.Share;
import io.mdpi.runtime.split.WantedEntries;
import io.mdpi.runtime.state.Environment;
import io.mdpi.runtime.state.RunningProgram;
import io.mdpi.runtime.state.Scheduler;
import io.mdpi.runtime.transport.Tailer;
import io.mdpi.runtime.transport.Tailers;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.text.InputException;
import io.mdpi.trace.Shape;
import java.io.Closeable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** The sites of an {@link Engine} for one thread. That says what its methods do. */
final class Lane implements AutoCloseable {
    private static final int RECORDS_PER_ROUND = 4096;
    private static final int ENTRIES_PER_LIST = 256;
    private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long ASKED_LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long HOLD_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final Environment environment;
    private final Scheduler scheduler;
    private final Mailbox mailbox;
    private final Sites sites;
    private final Programs programs;
    private final Tailers tailers;
    private long roundsToTheEnd;
    private long lookedAt = System.nanoTime();

    Lane(Environment environment, Mailbox mailbox, Predicate<String> hosts, Observer observer, Division division) {
        this.mailbox = mailbox;
        this.environment = environment;
        scheduler = environment.scheduler();
        sites = new Sites(environment, mailbox, hosts, observer, division);
        programs = sites.programs();
        tailers = sites.tailers();
    }

    void deploy(List<Code> codes) {
        programs.deploy(codes);
    }

    void undeploy(String id) {
        programs.undeploy(id);
    }

    Map<String, String> stopped() {
        return programs.stopped();
    }

    void refuse(Code code, String cause) {
        programs.refuse(code, cause);
    }

    void noteFirstTrace(String location, long id) {
        sites.site(location).trace().noteFirst(id);
    }

    Optional<Ending> endingOf(String location) {
        return sites.site(location).tailer().ending();
    }

    boolean isFixedPlace(String location) {
        return programs.isFixedPlace(location);
    }

    void handOver(String location) {
        lookForLocations();
        new Handover(sites, sites.site(location)).run();
    }

    boolean takeBack(String location, BytesIn message) {
        return sites.site(location).inbox().takeBack(message);
    }

    void forget(String location, long time) {
        sites.gone().forget(location, time);
    }

    /** Runs until nothing is ready and no message is on its way. False if that takes too long. */
    boolean comeToRest() {
        scheduler.runAll();
        for (int round = 0; mailbox.hasMore(); round++) {
            if (round == RECORDS_PER_ROUND) {
                return false;
            }
            settle();
        }
        return true;
    }

    /** It must be at rest. */
    Closeable save(BytesOut out) {
        out.u8(Encoding.VERSION);
        Draft draft = Snapshot.save(sites);
        Closeable past = environment.past().endCheckpoint();
        return () -> {
            try (past) {
                draft.writeTo(out);
            }
        };
    }

    void restore(BytesIn in, Runnable deploy) {
        Snapshot.restore(sites, in, deploy);
        environment.past().endCheckpoint();
    }

    boolean isResuming(String id) {
        return programs.isResuming(id);
    }

    /** For a lane that has no state of its own: takes over what the first knows of locations and traces, and where it began. */
    void learnFrom(Lane first) {
        BytesOut out = new BytesOut();
        first.sites.directory().lateJoins().save(out);
        first.sites.gone().save(out);
        first.sites.retired().save(out);
        first.sites.all().forEach(site -> site.trace().save(out));
        BytesIn in = new BytesIn(out.toArray());
        sites.directory().lateJoins().restore(in);
        sites.gone().restore(in);
        sites.retired().restore(in);
        sites.directory().remember(Set.copyOf(first.sites.directory().covering(null)));
        sites.retired().dropRetired();
        sites.all().forEach(site -> site.trace().beginAt(0));
        first.sites.all().forEach(site -> sites.site(site.place()).trace().restore(in, Encoding.VERSION));
    }

    /** Looks for a program that has not come yet. */
    void expect(String id) {
        programs.find(id);
    }

    void onUnknownProgram(Runnable lookAgain) {
        programs.onUnknown(lookAgain);
    }

    boolean poll() {
        if (System.nanoTime() - lookedAt >= (sites.directory().isAsked() ? ASKED_LOOK_NANOS : LOOK_NANOS)) {
            lookForLocations();
        }
        sites.upkeep().run();
        boolean worked = settle();
        programs.refillQuotas();
        worked |= !mailbox.isCongested() && tailers.pump(RECORDS_PER_ROUND, false, this::settle);
        // Like a heartbeat, a summary that only tells the time is not worth a mention.
        boolean published = sites.publishKeys(true);
        worked |= settle() && (worked || !published);
        sites.verdicts().release(HOLD_NANOS);
        return worked;
    }

    /** Treats the traces as recordings, and so reads no more of them than its monitors need. */
    void beginReplay() {
        sites.beginReplay();
        List<Share> shares = programs.all().stream().map(RunningProgram::share).toList();
        // A hand-written monitor, or one that syncs, may go by how far the reading has got.
        if (shares.stream().map(Share::code).anyMatch(code -> code.author() == Code.Author.HAND || code.syncs())) {
            return;
        }
        Settings.Speed speed = environment.settings().speed();
        List<String> locations = sites.directory().covering(null);
        Map<String, Prefilter.Extent> read =
                speed.prefilterFrom() != Settings.Speed.NEVER && hasEntries(speed.prefilterFrom())
                        ? new Prefilter(
                                        shares,
                                        environment.order(),
                                        Runtime.getRuntime().maxMemory() / 2 / speed.threads())
                                .run(environment.store(), locations)
                        : Map.of();
        for (String location : locations) {
            Tailer tailer = sites.site(location).tailer();
            Prefilter.Extent extent = read.get(location);
            if (extent != null) {
                tailer.endAt(extent.trace(), extent.entries());
            }
            tailer.keepOnly(new WantedEntries(shares, extent != null ? extent.tags() : new KeyTags(0)));
        }
    }

    private boolean hasEntries(long least) {
        long entries = 0;
        for (Site site : sites.all()) {
            entries += entries < least ? site.trace().roughCount() : 0;
        }
        return entries >= least;
    }

    /** By name, how many keys the prefilter has left to the programs that it has followed. */
    Map<String, Integer> suspects() {
        Map<String, Integer> all = new HashMap<>();
        programs.all()
                .forEach(program -> program.share()
                        .suspects()
                        .ifPresent(count -> all.put(program.code().name(), count)));
        return all;
    }

    /** From now on no location can appear. */
    void beginFinish() {
        lookForLocations();
        sites.upkeep().run();
        sites.directory().close();
    }

    /** A round on the way to the end of the traces, or without {@code reading} to an end where it stands. False once it is there. */
    boolean roundToTheEnd(boolean reading) {
        programs.refillQuotas();
        boolean busy = settle();
        busy |= reading && tailers.pump(RECORDS_PER_ROUND, true, this::settle);
        if (reading) {
            tailers.keepUpWithReplicas(false);
            busy |= settle();
        }
        // Nobody waits for a verdict here, so keys are listed once an average location has a good many.
        busy |= sites.publishKeys(
                !busy || ++roundsToTheEnd % (1 + sites.count() * ENTRIES_PER_LIST / RECORDS_PER_ROUND) == 0);
        // Deciding an absence can send a monitor to a trace that nobody had read, so ending may take rounds.
        return busy || mailbox.hasMore() || tailers.end() || settle() || sites.publishKeys(true);
    }

    void lookForLocations() {
        lookedAt = System.nanoTime();
        long listedAt = environment.store().listedUpTo();
        settle();
        sites.lookForLocations(listedAt);
    }

    /** Runs until every monitor waits, or for a bounded number of messages. */
    boolean settle() {
        boolean worked = scheduler.runAll();
        for (int count = 0; count < RECORDS_PER_ROUND; count++) {
            Mailbox.Delivery delivery = mailbox.receive();
            if (delivery == null) {
                break;
            }
            try {
                sites.site(delivery.to()).inbox().receive(delivery.from(), delivery.message());
            } catch (DamagedDataException | InputException | StuckException e) {
                environment
                        .losses()
                        .report("a message from " + delivery.from() + " to " + delivery.to() + " was refused: "
                                + e.getMessage());
            }
            scheduler.runAll();
            worked = true;
        }
        return worked;
    }

    Summary summary() {
        return sites.summary();
    }

    long entriesRead() {
        return sites.entriesRead();
    }

    SortedMap<String, Progress> progress() {
        SortedMap<String, Progress> all = new TreeMap<>();
        sites.all().forEach(site -> all.put(site.place(), site.progress()));
        return all;
    }

    void releaseVerdicts() {
        sites.verdicts().release(0);
    }

    long waiting() {
        return sites.all().stream().mapToLong(site -> site.waiting().size()).sum();
    }

    SortedMap<String, Set<Shape>> shapes() {
        SortedMap<String, Set<Shape>> shapes = new TreeMap<>();
        sites.directory().covering(null).forEach(location -> shapes.put(location, Set.of()));
        sites.all()
                .forEach(site -> shapes.replace(site.place(), site.policyCheck().shapes()));
        return shapes;
    }

    void loseMessages() {
        sites.all()
                .forEach(site -> site.remoteFeeds()
                        .feeds()
                        .forEach(feed -> feed.gap(feed.nextIndex(), 0, "messages to the hub were lost")));
    }

    @Override
    public void close() {
        try (sites) {
            releaseVerdicts();
        }
    }
}
