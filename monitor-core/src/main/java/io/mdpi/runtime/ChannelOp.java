package io.mdpi.runtime;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** An output or an input on a monitor channel: rules OutM, InM and Com1. */
abstract class ChannelOp extends Op {
    final boolean repeats;
    final Op next;

    private final Ref channel;
    private final @Nullable Ref home;

    private ChannelOp(Ref channel, @Nullable Ref home, boolean repeats, Op next) {
        this.channel = channel;
        this.home = home;
        this.repeats = repeats;
        this.next = next;
    }

    Channel channel(Monitor monitor) {
        Object value = channel.get(monitor);
        Channel named = value instanceof Channel own ? own : new Channel(Ref.textOf(value), 0, "");
        if (home != null) {
            return new Channel(named.name(), named.id(), home.text(monitor));
        }
        return named.home().isEmpty()
                ? new Channel(named.name(), named.id(), monitor.code.homeOf(named.name()))
                : named;
    }

    abstract int arity();

    /** Meets its partner at the channel's home. From another site, the monitor waits there and comes back after. */
    @Override
    final @Nullable Op run(Monitor monitor) {
        String meetingPlace = channel(monitor).home();
        if (meetingPlace.equals(monitor.site.place())) {
            monitor.site.channels().meet(monitor, meetingPlace);
        } else {
            monitor.site.post().meet(monitor, meetingPlace);
        }
        return null;
    }

    static final class Output extends ChannelOp {
        final List<Ref> values;
        final boolean continues;

        Output(Ref channel, @Nullable Ref home, boolean repeats, List<Ref> values, Op next, boolean continues) {
            super(channel, home, repeats, next);
            this.values = values;
            this.continues = continues;
        }

        @Override
        int arity() {
            return values.size();
        }
    }

    static final class Input extends ChannelOp {
        final int[] binders;

        Input(Ref channel, @Nullable Ref home, boolean repeats, int[] binders, Op next) {
            super(channel, home, repeats, next);
            this.binders = binders;
        }

        @Override
        int arity() {
            return binders.length;
        }
    }
}
