package io.mdpi.runtime;

import io.mdpi.history.LookBack;
import io.mdpi.history.Selector;
import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.code.Projection;
import io.mdpi.runtime.code.Reach;
import io.mdpi.runtime.match.Feed;
import io.mdpi.runtime.state.RunningProgram;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Keeps the feeds of an engine in step with its programs and its locations: what is subscribed to, and what is remembered. */
final class Upkeep {
    private static final long TIDY_NANOS = TimeUnit.SECONDS.toNanos(30);

    private final Sites sites;
    private boolean changed;
    private long tidiedAt = System.nanoTime();

    Upkeep(Sites sites) {
        this.sites = sites;
    }

    /** Programs or locations have come or gone. Work waits for the next round, so that a redeployment keeps its past. */
    void noteChange() {
        changed = true;
    }

    /** Must come before entries are read in a live run. */
    void run() {
        if (changed) {
            dropUnusedFeeds();
            keepLookBacks();
            changed = false;
        }
        if (System.nanoTime() - tidiedAt > TIDY_NANOS) {
            tidiedAt = System.nanoTime();
            sites.all().forEach(site -> site.feeds().forEach(Feed::tidy));
        }
    }

    private void dropUnusedFeeds() {
        Set<Projection> inUse =
                sites.programs().all().stream().map(RunningProgram::projection).collect(Collectors.toSet());
        Set<Selector> selectors = sites.programs().selectors();
        for (Site site : sites.all()) {
            site.remoteFeeds().keepOnly(inUse);
            site.router().keepOnly(selectors::contains);
        }
    }

    private void keepLookBacks() {
        Map<Feed, Map<LookBack.Need, Long>> needs = new LinkedHashMap<>();
        Map<Feed, List<Code>> readers = new HashMap<>();
        sites.all().forEach(site -> site.feeds().forEach(feed -> needs.put(feed, new HashMap<>())));
        for (RunningProgram program : sites.programs().all()) {
            Reach reach = program.code().reach();
            for (String location : program.share().isEmpty()
                    ? List.<String>of()
                    : sites.directory().covering(null)) {
                for (String place : reach.stationary() ? reach.fixedPlaces() : Set.of(location)) {
                    boolean allowed = place.equals(location)
                            || !sites.environment().settings().policy().localOnly();
                    if (allowed && reach.looksBackAt(location) && sites.hosts(place)) {
                        // A hub subscribes now, and not when the first absence asks, as by then entries may have
                        // expired.
                        Feed feed = sites.site(place).feedOf(location, program);
                        Map<LookBack.Need, Long> ofFeed = needs.computeIfAbsent(feed, unused -> new HashMap<>());
                        reach.lookBacks()
                                .forEach((need, nanos) ->
                                        ofFeed.merge(program.share().narrowed(need), nanos, Math::max));
                        readers.computeIfAbsent(feed, unused -> new ArrayList<>())
                                .add(program.code());
                    }
                }
            }
        }
        needs.forEach((feed, wanted) -> {
            feed.lookBacks().keepFor(wanted);
            feed.totals().keepFor(readers.getOrDefault(feed, List.of()));
        });
    }
}
