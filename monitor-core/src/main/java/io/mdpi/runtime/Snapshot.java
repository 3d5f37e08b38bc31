package io.mdpi.runtime;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An engine at rest, as bytes: its waiting monitors, and how far each trace was read. It holds no entries. Whatever late
 * monitors need of those comes from reading the traces again, up to those places, before the monitors return.
 */
final class Snapshot {

    private static final List<Kind> KINDS = List.of(Kind.values());

    /** Why a monitor waits. The order is part of the checkpoint format. */
    enum Kind {
        SCOUT,
        /** Running its operation again makes it wait again. */
        AT_OPERATION,
        ALIGNING,
        AT_CHANNEL,
        SYNCING
    }

    private Snapshot() {}

    static void save(Engine engine, BytesOut out) {
        out.u8(Wire.VERSION)
                .texts(engine.directory().covering(null))
                .texts(engine.programs().ids());
        out.pairs(engine.programs().stopped());
        engine.directory().latecomers().save(out);
        List<Site> sites = engine.sites();
        out.varint(sites.size());
        for (Site site : sites) {
            site.save(out.text(site.place()));
            saveMonitors(site, out);
        }
        engine.verdicts().save(out);
    }

    private static void saveMonitors(Site site, BytesOut out) {
        List<Waiting> all = site.room().all();
        // Scouts come first, since the monitors that they sent name them by number.
        all.sort(Comparator.comparing(waiting -> waiting.kind() != Kind.SCOUT));
        int scouts = 0;
        BytesOut one = new BytesOut();
        out.varint(all.size());
        for (Waiting waiting : all) {
            if (waiting instanceof Scouts.Scout scout) {
                scout.numberInSnapshot = ++scouts;
            }
            one.clear().u8(KINDS.indexOf(waiting.kind()));
            waiting.save(one);
            Scouts.Scout sender = waiting.monitor().scout;
            out.block(one.varint(sender == null || sender.hasLeft() ? 0 : sender.numberInSnapshot));
        }
    }

    static void restore(Engine engine, BytesIn in, Runnable deploy) {
        int version = in.u8();
        DamagedDataException.requireVersion("checkpoint", version, Wire.VERSION);
        Set<String> locations = Set.copyOf(in.texts());
        Set<String> ids = Set.copyOf(in.texts());
        engine.programs().stopped().putAll(in.pairs());
        engine.directory().latecomers().restore(in);
        engine.programs().resume(ids, locations, deploy);
        for (int sites = in.count(); sites > 0; sites--) {
            Site site = engine.site(in.text());
            site.restore(in);
            List<Scouts.@Nullable Scout> scouts = new ArrayList<>();
            for (int monitors = in.count(); monitors > 0; monitors--) {
                restoreMonitor(site, in.nested(), scouts, version);
            }
        }
        engine.verdicts().restore(in, engine, version);
        engine.directory().covering(null).stream()
                .filter(location -> !locations.contains(location))
                .forEach(engine::discover);
    }

    private static void restoreMonitor(Site site, BytesIn in, List<Scouts.@Nullable Scout> scouts, int version) {
        Kind kind = KINDS.get(in.below(KINDS.size()));
        Monitor monitor = Wire.read(in, site, version);
        if (kind == Kind.SCOUT) {
            scouts.add(monitor == null ? null : site.scouts().restore(monitor, in));
        } else if (monitor != null) {
            Runnable waitAgain = switch (kind) {
                case ALIGNING -> site.feedFor(monitor).aligner().restore(monitor, in, version);
                case AT_CHANNEL -> site.channels().restore(monitor, in);
                case SYNCING -> () -> site.remote().sync(monitor);
                default -> monitor;
            };
            int scout = in.below(scouts.size() + 1);
            monitor.scout = scout == 0 ? null : scouts.get(scout - 1);
            waitAgain.run();
        }
    }
}
