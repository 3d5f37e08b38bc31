package io.mdpi.runtime;

import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Summary;
import io.mdpi.runtime.code.InitialMonitor;
import io.mdpi.runtime.discovery.Directory;
import io.mdpi.runtime.split.Division;
import io.mdpi.runtime.state.Environment;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.RunningProgram;
import io.mdpi.runtime.transport.OwnTrace;
import io.mdpi.runtime.transport.Tailers;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The sites of one lane, what they share, and how they follow the locations that come and go. */
final class Sites implements Programs.Places, AutoCloseable {
    private final Environment environment;
    private final Mailbox mailbox;
    private final Predicate<String> hosts;
    private final Observer observer;
    private final Directory directory;
    private final Verdicts verdicts;
    private final Programs programs;
    private final GoneLocations gone;
    private final RetiredReplicas retired;
    private final Tailers tailers = new Tailers();
    private final KernelClocks kernelClocks = new KernelClocks();
    private final SortedMap<String, Site> byPlace = new TreeMap<>();
    private final Set<String> visitedWithoutTrace = new HashSet<>();
    private final Upkeep upkeep = new Upkeep(this);
    /** The figures of the sites that are no longer here. */
    private Summary ofFormerSites = new Summary(0, 0, 0, 0, 0, new TreeMap<>(), 0, 0, 0, 0);

    private boolean replaying;

    Sites(Environment environment, Mailbox mailbox, Predicate<String> hosts, Observer observer, Division division) {
        this.environment = environment;
        this.mailbox = mailbox;
        this.hosts = hosts;
        this.observer = observer;
        directory = new Directory(environment.store());
        gone = new GoneLocations(this);
        retired = new RetiredReplicas(this);
        verdicts = new Verdicts(observer);
        programs = new Programs(environment, directory, division, this);
        for (String location : directory.refresh(environment.store().listedUpTo())) {
            if (hosts.test(location)) {
                OwnTrace trace = site(location).trace();
                trace.beginAt(environment.settings().fromNow() ? trace.sentCount() : 0);
            }
        }
    }

    Site site(String place) {
        return byPlace.computeIfAbsent(place, unused -> new Site(place, this));
    }

    List<Site> all() {
        return List.copyOf(byPlace.values());
    }

    @Override
    public void start(RunningProgram program, InitialMonitor initial, @Nullable String location) {
        String place = program.share().isEmpty() ? null : initial.placeFor(location);
        if (place != null && (hosts.test(place) || gone.isRevisited(place))) {
            Site site = site(place);
            Monitor monitor = new Monitor(program, site, initial.start(), place, 0);
            if (location != null) {
                monitor.bind(0, location);
            }
            site.install(monitor);
        } else if (place != null
                && location != null
                && hosts.test(location)
                && program.code().reach().stationary()) {
            site(location).subscriptions().announceTo(place);
        }
    }

    @Override
    public void add(RunningProgram program, boolean resumed) {
        upkeep.noteChange();
        if (!resumed) {
            all().forEach(Site::reportBlindSpots);
        }
    }

    @Override
    public void remove(RunningProgram program) {
        upkeep.noteChange();
        all().forEach(site -> site.remove(program));
        verdicts.forget(program);
    }

    /** Lists the locations again, and starts what the new ones need. */
    void lookForLocations(long listedAt) {
        retired.dropRetired();
        for (String location : directory.refresh(environment.store().listedUpTo())) {
            if (hosts.test(location)) {
                site(location);
            }
            programs.startAllFor(location);
            discover(location);
            upkeep.noteChange();
        }
        retired.freeRetired();
        gone.sweep();
        tailers.keepUpWithReplicas(true);
        retired.keepUpWithOtherNodes(listedAt);
        all().forEach(site -> site.router().tend(listedAt - environment.store().joinGrace()));
        environment.scheduler().runAll();
        directory.forgetAnswers();
        closeEmptySites();
        byPlace.values()
                .forEach(site ->
                        site.standbys().retire(listedAt - environment.store().joinGrace()));
    }

    /** Tells the homes of new keys, and returns whether there were any. Unless that {@code isDue}, short lists wait. */
    boolean publishKeys(boolean isDue) {
        boolean published = false;
        for (Site site : byPlace.values()) {
            published |= site.publisher().publish(isDue, directory.retirements()::isSilent);
        }
        return published;
    }

    int count() {
        return byPlace.size();
    }

    /** Sends the monitors that stayed behind for new locations to this one. */
    void discover(String location) {
        directory
                .lateJoins()
                .harmDoneBy(location, environment.store().knownSince(location))
                .forEach(environment.losses()::report);
        all().forEach(site -> site.standbys().discover(location));
    }

    /** Gives a location that never got a trace the monitors that it would have had, so that they can answer an absence. */
    void prepareForVisit(String location) {
        if (!directory.contains(location) && visitedWithoutTrace.add(location)) {
            programs.startAllFor(location);
        }
    }

    /** Comes after all that was ready has run, as a monitor that is ready counts at no site. */
    private void closeEmptySites() {
        for (Site site : mailbox.hasMore() ? List.<Site>of() : all()) {
            if ((!mailbox.isShared() || !hosts.test(site.place()))
                    && site.isIdle()
                    && !directory.contains(site.place())
                    && !programs.isFixedPlace(site.place())) {
                Summary figures = site.summary();
                figures.installed().clear();
                ofFormerSites = ofFormerSites.plus(figures);
                byPlace.remove(site.place());
                site.forget(site.place());
                site.close();
            }
        }
    }

    GoneLocations gone() {
        return gone;
    }

    RetiredReplicas retired() {
        return retired;
    }

    boolean hosts(String place) {
        return hosts.test(place);
    }

    Upkeep upkeep() {
        return upkeep;
    }

    long entriesRead() {
        return ofFormerSites.entries()
                + byPlace.values().stream().mapToLong(Site::entriesRead).sum();
    }

    Summary summary() {
        return byPlace.values().stream().map(Site::summary).reduce(ofFormerSites, Summary::plus);
    }

    /** The traces are recordings: no location can appear, and there is no present. */
    void beginReplay() {
        replaying = true;
        directory.close();
    }

    boolean isReplaying() {
        return replaying;
    }

    Environment environment() {
        return environment;
    }

    Observer observer() {
        return observer;
    }

    Mailbox mailbox() {
        return mailbox;
    }

    Directory directory() {
        return directory;
    }

    Verdicts verdicts() {
        return verdicts;
    }

    Programs programs() {
        return programs;
    }

    Tailers tailers() {
        return tailers;
    }

    KernelClocks kernelClocks() {
        return kernelClocks;
    }

    @Override
    public void close() {
        tailers.close();
        byPlace.values().forEach(Site::close);
        environment.past().close();
    }
}
