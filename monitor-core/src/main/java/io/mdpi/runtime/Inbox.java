package io.mdpi.runtime;

import io.mdpi.history.Encoding;
import io.mdpi.runtime.api.Journey;
import io.mdpi.runtime.match.KeySummary;
import io.mdpi.runtime.state.Monitor;
import io.mdpi.runtime.state.MonitorCodec;
import io.mdpi.runtime.transport.MessageKind;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.DamagedDataException;
import org.jspecify.annotations.Nullable;

/** Hands each message that comes to a site to the part of it that it is for. */
final class Inbox {
    private final Site site;
    private final Sites sites;
    private Journey firstTrip = Journey.NONE;

    Inbox(Site site, Sites sites) {
        this.site = site;
        this.sites = sites;
    }

    void receive(String from, BytesIn in) {
        int version = in.u8();
        DamagedDataException.requireVersion("message", version, Encoding.VERSION);
        MessageKind kind = MessageKind.read(in);
        if (!isForThisLane(kind, in)) {
            return;
        }
        switch (kind) {
            case MIGRATE, MEET, RESUME -> receive(kind, from, MonitorCodec.read(in, sites.programs(), site, version));
            case SYNC -> site.subscriptions().sync(from, in.varint());
            case SUBSCRIBE -> site.subscriptions().subscribe(from, in.varint(), in);
            case UNSUBSCRIBE -> site.subscriptions().unsubscribe(from, in.varint());
            case LIST_KEYS -> site.publisher().begin(from, in.varint(), in);
            case STOP_KEYS -> site.publisher().stop(from, in.varint());
            case KEYS -> site.router().receive(from, in.varint(), KeySummary.read(in, version));
            case NO_KEYS -> site.router().receive(from, in.varint(), null);
            case STARTED -> site.remoteFeeds().subscribeAgain(from);
            case SYNCED -> site.remoteFeeds().synced(in.varint(), in.varint());
            case REFUSED -> site.remoteFeeds().refused(from, in.varint(), in.text());
            default -> site.remoteFeeds().receive(kind, from, in.varint(), in, version);
        }
    }

    /** On a node every lane gets every message. */
    private boolean isForThisLane(MessageKind kind, BytesIn in) {
        return switch (kind) {
            case MIGRATE, MEET, RESUME, STARTED -> true;
            case SYNC, SUBSCRIBE, UNSUBSCRIBE, LIST_KEYS, STOP_KEYS ->
                sites.environment().isFirstLane() || !sites.mailbox().isShared();
            default -> sites.environment().isOwnId(in.from(in.position()).varint());
        };
    }

    private boolean isOwn(Monitor monitor) {
        return !sites.mailbox().isShared() || monitor.program().share().owns(monitor.op(), monitor);
    }

    private void receive(MessageKind kind, String from, @Nullable Monitor monitor) {
        if (monitor == null || !isOwn(monitor)) {
            return;
        }
        monitor.setJourney(afterTrip(monitor.journey(), from));
        switch (kind) {
            case MIGRATE -> site.install(monitor);
            case MEET -> {
                sites.gone().prepareForReturn(site.place());
                site.channels().meet(monitor, from);
            }
            default -> monitor.resume();
        }
    }

    /** As {@link Engine#takeBack}. Keys were only of use there, and any site can be the home that a monitor was sent to. */
    boolean takeBack(BytesIn in) {
        int version = in.u8();
        return switch (MessageKind.read(in)) {
            case STOP_KEYS, KEYS, NO_KEYS -> true;
            case MIGRATE -> {
                Monitor monitor = MonitorCodec.read(in, sites.programs(), site, version);
                if (monitor != null && Handover.canGoOnAnywhere(monitor)) {
                    if (isOwn(monitor)) {
                        site.install(monitor);
                    }
                    yield true;
                }
                yield monitor == null;
            }
            default -> false;
        };
    }

    // Most monitors have made just this one trip. They share its description, and so take a third less memory.
    private Journey afterTrip(Journey before, String from) {
        if (!before.equals(Journey.NONE)) {
            return before.to(from).to(site.place());
        }
        if (firstTrip.places().isEmpty() || !firstTrip.places().get(0).equals(from)) {
            firstTrip = before.to(from).to(site.place());
        }
        return firstTrip;
    }
}
