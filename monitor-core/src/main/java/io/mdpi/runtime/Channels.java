package io.mdpi.runtime;

import static java.util.Objects.requireNonNull;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** The monitor channels that have their home at one site, with the senders and receivers that wait on them. */
final class Channels {
    private final Site site;
    private final Map<Side, Set<Party>> waiting = new HashMap<>();

    private record Side(Code code, Channel channel, int arity, boolean sending) {
        Side opposite() {
            return new Side(code, channel, arity, !sending);
        }
    }

    Channels(Site site) {
        this.site = site;
    }

    /**
     * Lets a monitor that is at an output or input communicate, now or when a partner comes.
     *
     * @param place where the monitor is, and so where it goes on
     */
    void meet(Monitor monitor, String place) {
        ChannelOp op = (ChannelOp) monitor.op;
        Side side = new Side(monitor.code, op.channel(monitor), op.arity(), op instanceof ChannelOp.Output);
        Set<Party> partners = waiting.getOrDefault(side.opposite(), Set.of());
        while (!partners.isEmpty()) {
            Party partner = partners.iterator().next();
            boolean partnerRepeats = ((ChannelOp) partner.monitor().op).repeats;
            if (partnerRepeats && op.repeats) {
                throw new Monitor.Stuck("a replicated output and a replicated input on one channel would never stop");
            }
            Monitor other = partnerRepeats ? partner.monitor() : partner.leave();
            if (side.sending()) {
                communicate(monitor, place, other, partner.place);
            } else {
                communicate(other, partner.place, monitor, place);
            }
            if (!op.repeats) {
                return;
            }
        }
        Party party = new Party(monitor, side, place);
        waiting.computeIfAbsent(side, unused -> new LinkedHashSet<>()).add(party);
        site.room().add(party);
    }

    /** Reads what a waiting monitor saved, and returns what makes it wait again. */
    Runnable restore(Monitor monitor, BytesIn in) {
        String place = in.text();
        return () -> meet(monitor, place);
    }

    private void communicate(Monitor sender, String senderPlace, Monitor receiver, String receiverPlace) {
        ChannelOp.Output output = (ChannelOp.Output) sender.op;
        ChannelOp.Input input = (ChannelOp.Input) receiver.op;
        Monitor informed = receiver.fork(input.next);
        for (int i = 0; i < input.binders.length; i++) {
            informed.slots[input.binders[i]] = output.values.get(i).get(sender);
        }
        informed.trail = Trail.join(receiver.trail, sender.trail);
        informed.doubt(sender.doubt, sender.cause);
        informed.search = sender.search;
        informed.scout = sender.scout;
        informed.journey = sender.journey;
        informed.steps = Math.max(sender.steps, receiver.steps);
        if (output.continues) {
            goOn(sender.fork(output.next), senderPlace);
        }
        goOn(informed, receiverPlace);
    }

    private void goOn(Monitor monitor, String place) {
        if (place.equals(site.place())) {
            monitor.resume(monitor.op);
        } else {
            site.post().resume(monitor, place);
        }
    }

    private final class Party extends Waiting {
        private final Side side;
        private final String place;

        Party(Monitor monitor, Side side, String place) {
            super(monitor);
            this.side = side;
            this.place = place;
        }

        @Override
        Snapshot.Kind kind() {
            return Snapshot.Kind.AT_CHANNEL;
        }

        @Override
        void save(BytesOut out) {
            super.save(out);
            out.text(place);
        }

        @Override
        void unregister() {
            Set<Party> parties = requireNonNull(waiting.get(side));
            if (parties.remove(this) && parties.isEmpty()) {
                waiting.remove(side);
            }
        }
    }
}
