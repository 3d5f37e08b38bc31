package io.mdpi.agent.wiring;

import io.mdpi.agent.body.Body;
import io.mdpi.agent.context.Ambient;
import io.mdpi.agent.context.Contexts;
import io.mdpi.agent.hook.Console;
import io.mdpi.agent.hook.HostValues;
import io.mdpi.agent.isolation.JdkAccess;
import io.mdpi.agent.isolation.Privileged;
import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Config;
import io.mdpi.agent.rules.Derived;
import io.mdpi.agent.rules.FieldPath;
import io.mdpi.trace.Recorder;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What an adapter is given: a way to record messages, and to carry clocks where the rules allow it. */
public final class Wiring {
    private static final int MAX_BLIND_SPOTS = 1000;

    public final Host host;
    public final Ambient ambient;
    public final Contexts contexts;

    private final String adapter;
    private final Parts parts;
    private final List<TypedCode> typed = new ArrayList<>();
    private volatile Config.Switch setting;
    private volatile List<DerivedChannel> channels = List.of();

    /** By the name of a channel, the root of a field, or a {@link Need}. */
    private final Map<Object, Demand> demands = new ConcurrentHashMap<>();

    private final Set<BlindSpot> blindSpots = ConcurrentHashMap.newKeySet();

    private enum Need {
        EFFECTS,
        REQUESTS,
        AMBIENT
    }

    /** With no channel, it is on the sends that have taken effect. */
    private record BlindSpot(Catalog.@Nullable Channel channel, String why) {
        void applyTo(DerivedChannel derived) {
            if (channel != null || derived.rule().onceEffective()) {
                derived.blind(channel != null ? channel : derived.rule().from(), why);
            }
        }
    }

    /** What all adapters of a session share. */
    public record Parts(
            Recorder recorder,
            CausalClock clock,
            HostValues values,
            JdkAccess access,
            Host host,
            Ambient ambient,
            HeldEntries held,
            Console console,
            boolean attached) {
        /** For an adapter that begins while the service runs. */
        public Parts late() {
            return new Parts(recorder, clock, values, access, host, ambient, held, console, true);
        }
    }

    public Wiring(String adapter, Config.Switch setting, List<Derived> rules, Parts parts) {
        this.adapter = adapter;
        this.setting = setting;
        this.parts = parts;
        host = parts.host();
        ambient = parts.ambient();
        contexts = ambient.contexts();
        // Adapters ask that of the session, whose answer holds for all of them.
        if (!ambient.isAnyNamed()) {
            demand(Need.AMBIENT).deny();
        }
        change(setting, rules);
    }

    /** Whether the adapter, as it runs, provides all that these rules need. */
    public boolean canServe(Config.Switch next, List<Derived> rules) {
        return (setting.clocks() || !next.clocks())
                && needsOf(rules).stream().map(this::demand).noneMatch(Demand::wasDenied);
    }

    /** Replaces the rules at one stroke. The channels of those that stay go on as they are. */
    public void change(Config.Switch next, List<Derived> rules) {
        needsOf(rules).forEach(need -> demand(need).make());
        List<DerivedChannel> old = new ArrayList<>(channels);
        List<DerivedChannel> all = new ArrayList<>();
        List<DerivedChannel> added = new ArrayList<>();
        for (Derived rule : rules) {
            DerivedChannel channel = old.stream()
                    .filter(known -> known.rule().meaning().equals(rule.meaning()))
                    .findFirst()
                    .orElseGet(() -> new DerivedChannel(rule, parts));
            all.add(channel);
            if (!old.remove(channel)) {
                added.add(channel);
            }
        }
        setting = next;
        channels = List.copyOf(all);
        old.forEach(DerivedChannel::remove);
        blindSpots.forEach(spot -> added.forEach(spot::applyTo));
    }

    private static Set<Object> needsOf(List<Derived> rules) {
        Set<Object> all = new HashSet<>();
        for (Derived rule : rules) {
            all.add(rule.from().name());
            all.addAll(rule.onceEffective() ? Set.of(Need.EFFECTS) : Set.of());
            for (FieldPath path : rule.added()) {
                all.add(path.root());
                all.addAll(path.ofRequest() ? Set.of(Need.REQUESTS) : Set.of());
                all.addAll(path.root().isAmbient() ? Set.of(Need.AMBIENT) : Set.of());
            }
        }
        return all;
    }

    private boolean isNeeded(Object need) {
        return demand(need).isMade();
    }

    private Demand demand(Object need) {
        Demand known = demands.get(need);
        return known != null ? known : demands.computeIfAbsent(need, unused -> new Demand());
    }

    /** What {@link #records} asks. */
    Demand demandFor(Catalog.Channel channel) {
        return demand(channel.name());
    }

    /** What {@link #awaitsEffects} asks. */
    Demand demandForEffects() {
        return demand(Need.EFFECTS);
    }

    public String adapter() {
        return adapter;
    }

    /** Records a message that has arrived, after taking in its clock, and returns whether it had one. */
    public boolean received(Message message, String header, @Nullable Object from) throws Exception {
        Object clock = carriesClocks(from) ? message.headers().get(header) : null;
        if (clock != null) {
            parts.clock().receive(clock.toString());
        }
        record(message);
        return clock != null;
    }

    /** Records a message that is about to leave, and returns its clock header, or null if it is to carry none. */
    public @Nullable String sent(Message message, @Nullable Object to) {
        record(message);
        return clockFor(to);
    }

    public @Nullable String clockFor(@Nullable Object destination) {
        return carriesClocks(destination) ? parts.clock().header() : null;
    }

    public byte @Nullable [] clockBytesFor(@Nullable Object destination) {
        return carriesClocks(destination) ? parts.clock().headerBytes() : null;
    }

    public void record(Message message) {
        offer(message, false);
    }

    /** Records a send that has taken effect, for the rules that asked for that. It comes with what was kept of it. */
    public void recordEffective(Message send) {
        offer(send, true);
    }

    private void offer(Message message, boolean hasTakenEffect) {
        parts.held().beforeEntry();
        for (DerivedChannel channel : channels) {
            if (channel.takes(message.channel(), hasTakenEffect)) {
                channel.offer(message);
            }
        }
    }

    public boolean records(Catalog.Channel channel) {
        return isNeeded(channel.name());
    }

    /** Whether a rule asks for sends once they have taken effect. */
    public boolean awaitsEffects() {
        return isNeeded(Need.EFFECTS);
    }

    /** Whether a rule of this adapter names a field of this kind. */
    public boolean names(FieldPath.Root root) {
        return isNeeded(root);
    }

    /** Whether one names a field that tells of the work that a thread is doing. */
    public boolean namesAmbient() {
        return isNeeded(Need.AMBIENT);
    }

    /** Whether one names a field of the request that a reply answers. */
    public boolean namesRequests() {
        return isNeeded(Need.REQUESTS);
    }

    /** Reads from a message what is needed for its entries on these later channels, and for {@link #recordEffective}. */
    public Kept keep(Message message, Catalog.Channel... later) {
        Kept kept = Kept.NOTHING;
        boolean lasts = message.hasOnlyLastingValues();
        for (DerivedChannel channel : channels) {
            if (lasts && !channel.addsFields()) {
                continue;
            }
            boolean needed = channel.takes(message.channel(), true);
            for (Catalog.Channel one : later) {
                needed |= channel.isOn(one);
            }
            Map<String, @Nullable Object> values = needed ? channel.keep(message) : Map.of();
            if (!values.isEmpty()) {
                kept = kept.values.isEmpty() ? new Kept() : kept;
                kept.values.put(channel, values);
            }
        }
        return kept;
    }

    /** The body of a message on a channel, set to find what rules want of it: for this entry, and for its answer's. */
    public Body bodyOf(Catalog.Channel channel, Catalog.@Nullable Channel answer, Object path) {
        List<FieldPath> wanted = new ArrayList<>(0);
        for (DerivedChannel derived : channels) {
            for (FieldPath field : derived.rule().added()) {
                if (field.isInBody()
                        && (field.ofRequest() ? answer != null && derived.isOn(answer) : derived.isOn(channel))
                        && derived.mayTake(path)) {
                    wanted.add(field);
                }
            }
        }
        return wanted.isEmpty() ? Body.UNWANTED : new Body(wanted);
    }

    /** See {@link TypedCode}. The anchor is a class that every version of the library has. */
    public TypedCode typed(String className, String anchor) {
        TypedCode code = new TypedCode(className, anchor, this, parts.access());
        typed.add(code);
        return code;
    }

    /** Leaves nothing of this session in the service's classes. */
    public void close() {
        typed.forEach(TypedCode::close);
    }

    /** Says once that some messages on a built-in channel cannot be seen, which holds for the rest of the run. */
    public void blind(Catalog.Channel channel, String why) {
        blind(new BlindSpot(channel, why));
    }

    private void blind(BlindSpot spot) {
        if (blindSpots.size() < MAX_BLIND_SPOTS) {
            blindSpots.add(spot);
        }
        channels.forEach(spot::applyTo);
    }

    /** Puts on record that one entry may be missing here. */
    public void gap(String why) {
        parts.recorder().gap(1, why);
        warnOnce(why);
    }

    /** As {@link #blind}, for the rules that ask for sends once they have taken effect. */
    public void blindOnEffects(String why) {
        blind(new BlindSpot(null, why));
    }

    /** Whether the service was running before the agent came, so that calls and objects may have gone unseen. */
    public boolean isAttached() {
        return parts.attached();
    }

    public void warnOnce(String message) {
        parts.console().warnOnce(message);
    }

    /** For a callback of ours that the library runs later, outside any hook. It must not throw into the service. */
    public void safely(Callable<@Nullable Object> work) {
        try {
            Privileged.run(() -> callOrCount(work));
        } catch (Throwable failure) {
            parts.recorder().countLost();
        }
    }

    private void callOrCount(Callable<@Nullable Object> work) {
        try {
            work.call();
        } catch (Exception failure) {
            parts.recorder().countLost();
        }
    }

    public List<DerivedChannel> channels() {
        return channels;
    }

    /** Whether messages to a destination get a clock; with null, whether any do. */
    public boolean carriesClocks(@Nullable Object destination) {
        return setting.clocks()
                && (destination == null
                        || setting.noClocksTo().isEmpty()
                        || setting.noClocksTo().stream()
                                .noneMatch(pattern ->
                                        pattern.matcher(destination.toString()).matches()));
    }

    public String hits() {
        return channels.isEmpty()
                ? "clocks only"
                : channels.stream().map(DerivedChannel::hits).collect(Collectors.joining(", "));
    }
}
