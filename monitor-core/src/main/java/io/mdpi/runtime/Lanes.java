package io.mdpi.runtime;

import io.mdpi.runtime.api.Mailbox;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.api.TraceStore;
import io.mdpi.runtime.code.Code;
import io.mdpi.runtime.split.Division;
import io.mdpi.runtime.state.Environment;
import io.mdpi.runtime.state.Losses;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.io.Closeable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The lanes of an engine: how many there are, which programs they know, and their part of a checkpoint. */
final class Lanes implements AutoCloseable {
    /** Begins the state of several lanes, in place of the version that begins a single one's. It is a version too. */
    private static final int SEVERAL_LANES = 129;

    private final Settings settings;
    private final TraceStore store;
    private final SharedMailbox mailbox;
    private final Predicate<String> hosts;
    private final Observer observer;
    private final Losses losses;
    private final Division division;
    private final List<Lane> all = new ArrayList<>();
    private Runnable lookAgain = () -> {};

    /** While the first lane is being restored, what is to be done to the others when their turn comes. */
    private @Nullable List<Consumer<Lane>> postponed;

    private boolean isFromOneLane;
    private boolean isBetweenRounds;

    Lanes(Settings settings, TraceStore store, Mailbox mailbox, Predicate<String> hosts, Observer observer) {
        Object lock = new Object();
        this.settings = settings;
        this.store = new SharedStore(store, lock);
        this.mailbox = new SharedMailbox(mailbox, lock);
        this.hosts = hosts;
        this.observer = observer;
        losses = new Losses(observer);
        // The prefilter takes keys with one hash for one, so nobody may know its hashes beforehand.
        boolean mayFilter = settings.speed().prefilterFrom() != Settings.Speed.NEVER;
        division = new Division(
                settings.speed().threads(),
                mayFilter ? ThreadLocalRandom.current().nextLong() : 0);
        resize(settings.speed().threads());
        all.stream().skip(1).forEach(lane -> lane.learnFrom(first()));
    }

    private void resize(int count) {
        while (all.size() > count) {
            all.remove(all.size() - 1).close();
            mailbox.removeLast();
        }
        while (all.size() < count) {
            int number = all.size();
            Path past = settings.past().folder();
            Settings own = number == 0 || past == null
                    ? settings
                    : settings.withPast(
                            past.resolveSibling(past.getFileName() + "-" + number),
                            settings.past().maxBytes());
            all.add(new Lane(new Environment(own, store, losses, number), mailbox.add(), hosts, observer, division));
        }
        // No lane may deploy while others are at work, so with several that is left to takeMail.
        first().onUnknownProgram(() -> {
            if (all.size() == 1 || isBetweenRounds) {
                lookAgain.run();
            }
        });
    }

    List<Lane> all() {
        return all;
    }

    Lane first() {
        return all.get(0);
    }

    Losses losses() {
        return losses;
    }

    Division division() {
        return division;
    }

    void each(Consumer<Lane> action) {
        if (postponed != null) {
            postponed.add(action);
            action.accept(first());
        } else {
            all.forEach(action);
        }
    }

    void deploy(List<Code> codes) {
        codes.forEach(code -> division.assign(code, isFromOneLane && first().isResuming(code.id())));
        each(lane -> lane.deploy(codes));
    }

    void onUnknownProgram(Runnable look) {
        lookAgain = look;
    }

    /** Gives each lane the messages that have come, and returns their number. */
    int takeMail() {
        isBetweenRounds = true;
        try {
            return mailbox.handOut(id -> {
                if (id == null) {
                    lookAgain.run();
                } else {
                    first().expect(id);
                }
            });
        } finally {
            isBetweenRounds = false;
        }
    }

    /** Lets each lane take the messages that it has been given. */
    void workOffMail() {
        if (mailbox.isCopying()) {
            all.forEach(Lane::comeToRest);
        }
    }

    /** What one lane has stopped, all stop. */
    void agreeOnStops() {
        for (Lane lane : all.size() == 1 ? List.<Lane>of() : all) {
            Map.copyOf(lane.stopped()).forEach((id, cause) -> {
                Code code = division.code(id);
                if (code != null) {
                    all.forEach(other -> other.refuse(code, cause));
                }
            });
        }
    }

    Closeable save(BytesOut out) {
        while (mailbox.hasMore()) {
            takeMail();
            workOffMail();
        }
        if (!all.stream().allMatch(Lane::comeToRest)) {
            return () -> {};
        } else if (all.size() == 1) {
            return first().save(out);
        }
        agreeOnStops();
        division.save(out.u8(SEVERAL_LANES).varint(all.size()));
        List<Closeable> rest = new ArrayList<>();
        for (Lane lane : all) {
            BytesOut own = new BytesOut();
            rest.add(lane.save(own));
            rest.add(() -> out.block(own));
        }
        return () -> {
            for (Closeable step : rest) {
                step.close();
            }
        };
    }

    /** Programs stay in the lanes that have their monitors, so there may be more lanes than threads, or lanes without work. */
    void restore(BytesIn in, Runnable deploy) {
        List<BytesIn> states = new ArrayList<>();
        isFromOneLane = SharedMailbox.copyOf(in).u8() != SEVERAL_LANES;
        if (isFromOneLane) {
            states.add(in);
        } else {
            in.u8();
            int count = Math.max(1, in.below(Settings.Speed.MAX_THREADS + 1));
            division.restore(in, count);
            IntStream.range(0, count).forEach(lane -> states.add(in.nested()));
        }
        resize(Math.max(settings.speed().threads(), division.lanesInUse()));
        List<Consumer<Lane>> actions = new ArrayList<>();
        postponed = actions;
        first().restore(states.get(0), deploy);
        postponed = null;
        isFromOneLane = false;
        division.dropUndeployed();
        for (int number = 1; number < all.size(); number++) {
            Lane lane = all.get(number);
            Runnable catchUp = () -> actions.forEach(action -> action.accept(lane));
            if (number < states.size()) {
                lane.restore(states.get(number), catchUp);
            } else {
                lane.learnFrom(first());
                catchUp.run();
            }
        }
        agreeOnStops();
    }

    @Override
    public void close() {
        close(0);
    }

    private void close(int from) {
        if (from < all.size()) {
            try (Lane lane = all.get(from)) {
                lane.releaseVerdicts();
                close(from + 1);
            }
        }
    }
}
