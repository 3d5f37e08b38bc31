package io.mdpi.runtime;

import io.mdpi.history.Encoding;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.code.Projection;
import io.mdpi.runtime.discovery.Standbys;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.MonitorCodec;
import io.mdpi.runtime.state.RunningProgram;
import io.mdpi.runtime.state.Waiting;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An engine at rest, as bytes: its waiting monitors, how far each trace was read, and what was learnt of it. It holds no
 * entries, only the names of the files that keep the past. Those of versions 1 and 2 make it read the traces again.
 */
final class Snapshot {
    private static final List<Waiting.Kind> KINDS = List.of(Waiting.Kind.values());

    private Snapshot() {}

    /** All that follows the version. */
    static Draft save(Sites sites) {
        Draft draft = new Draft();
        BytesOut out = draft.now().texts(sites.directory().covering(null));
        savePrograms(sites.programs().all(), out);
        out.pairs(sites.programs().stopped());
        sites.directory().lateJoins().save(out);
        sites.gone().save(out);
        sites.retired().save(out);
        List<Site> all = sites.all();
        out.varint(all.size());
        for (Site site : all) {
            site.save(draft.now().text(site.place()));
            draft.later(noteMonitors(site));
        }
        sites.verdicts().save(draft.now());
        return draft;
    }

    private static void savePrograms(Collection<RunningProgram> programs, BytesOut out) {
        Map<Projection, List<String>> ids = new LinkedHashMap<>();
        programs.forEach(program -> ids.computeIfAbsent(program.projection(), unused -> new ArrayList<>())
                .add(program.code().id()));
        out.varint(ids.size());
        ids.forEach((projection, sharing) -> projection.write(out.texts(sharing)));
    }

    private static Map<String, @Nullable Projection> restorePrograms(BytesIn in, int version) {
        Map<String, @Nullable Projection> byId = new HashMap<>();
        for (int left = version < 3 ? 1 : in.count(); left > 0; left--) {
            List<String> ids = in.texts();
            Projection projection = version < 3 ? null : Projection.read(in);
            ids.forEach(id -> byId.put(id, projection));
        }
        return byId;
    }

    /** Encoding the monitors is most of a checkpoint's work, and every verdict would wait for it. So here they are only noted. */
    private static Consumer<BytesOut> noteMonitors(Site site) {
        List<Waiting> all = site.waiting().all();
        List<Noted> noted = new ArrayList<>(all.size());
        // Standbys come first, since the monitors that they sent name them by number.
        for (Waiting waiting : all) {
            if (waiting instanceof Standbys.Standby standby) {
                standby.setNumber(noted.size() + 1);
                noted.add(Noted.of(waiting));
            }
        }
        for (Waiting waiting : noted.size() == all.size() ? List.<Waiting>of() : all) {
            if (!(waiting instanceof Standbys.Standby)) {
                noted.add(Noted.of(waiting));
            }
        }
        return out -> {
            BytesOut one = new BytesOut();
            out.varint(noted.size());
            for (Noted next : noted) {
                next.writer().accept(one.clear().u8(KINDS.indexOf(next.kind())));
                out.block(one.varint(next.standby()));
            }
        };
    }

    /** {@code standby} is the number of the one that sent it, or 0. */
    private record Noted(Waiting.Kind kind, Consumer<BytesOut> writer, int standby) {
        static Noted of(Waiting waiting) {
            int standby = waiting.monitor().standby() instanceof Standbys.Standby sender ? sender.number() : 0;
            return new Noted(waiting.kind(), waiting.saveLater(), standby);
        }
    }

    static void restore(Sites sites, BytesIn in, Runnable deploy) {
        int version = in.u8();
        DamagedDataException.requireVersion("checkpoint", version, Encoding.VERSION);
        Set<String> locations = Set.copyOf(in.texts());
        Map<String, @Nullable Projection> ids = restorePrograms(in, version);
        Map<String, String> stopped = in.pairs();
        sites.directory().lateJoins().restore(in);
        if (version >= 3) {
            sites.gone().restore(in);
        }
        if (version >= 4) {
            sites.retired().restore(in);
        }
        sites.directory().remember(locations);
        sites.retired().dropRetired();
        // Only a first start skips the past, and not one that finds a location new.
        sites.all().forEach(site -> site.trace().beginAt(0));
        sites.programs().resume(ids, locations, stopped, deploy);
        for (int left = in.count(); left > 0; left--) {
            Site site = sites.site(in.text());
            site.restore(in, version);
            List<Monitor.@Nullable Standby> standbys = new ArrayList<>();
            for (int monitors = in.count(); monitors > 0; monitors--) {
                BytesIn one = in.nested();
                Waiting.Kind kind = KINDS.get(one.below(KINDS.size()));
                Monitor monitor = MonitorCodec.read(one, sites.programs(), site, version);
                if (kind == Waiting.Kind.STANDBY) {
                    standbys.add(monitor == null ? null : site.standbys().restore(monitor, one));
                } else if (monitor != null) {
                    Runnable waitAgain = waitAgain(kind, monitor, site, one, version);
                    int standby = one.below(standbys.size() + 1);
                    monitor.setStandby(standby == 0 ? null : standbys.get(standby - 1));
                    waitAgain.run();
                }
            }
        }
        sites.verdicts()
                .restore(
                        in,
                        version,
                        (place, bytes) -> MonitorCodec.read(bytes, sites.programs(), sites.site(place), version));
        sites.directory().covering(null).stream()
                .filter(location -> !locations.contains(location))
                .forEach(sites::discover);
    }

    private static Runnable waitAgain(Waiting.Kind kind, Monitor monitor, Site site, BytesIn in, int version) {
        return switch (kind) {
            case ALIGNING -> site.feedFor(monitor).aligner().restore(monitor, in, version);
            case AT_CHANNEL -> site.channels().restore(monitor, in);
            case HELD -> site.router().restore(monitor, in, version);
            case SYNCING -> () -> site.remoteFeeds().sync(monitor);
            case WATCHING -> () -> site.feedFor(monitor).absences().restore(monitor, (Op.Absent) monitor.op());
            default -> monitor;
        };
    }
}
