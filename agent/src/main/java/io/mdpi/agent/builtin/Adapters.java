package io.mdpi.agent.builtin;

import io.mdpi.agent.builtin.apache.ApacheHttpAdapter;
import io.mdpi.agent.builtin.grpc.GrpcAdapter;
import io.mdpi.agent.builtin.jdbc.JdbcAdapter;
import io.mdpi.agent.builtin.jdk.HttpClientAdapter;
import io.mdpi.agent.builtin.jdk.HttpServerAdapter;
import io.mdpi.agent.builtin.jdk.UrlConnectionAdapter;
import io.mdpi.agent.builtin.jms.JmsAdapter;
import io.mdpi.agent.builtin.kafka.KafkaAdapter;
import io.mdpi.agent.builtin.log.Slf4jAdapter;
import io.mdpi.agent.builtin.netty.NettyHttpAdapter;
import io.mdpi.agent.builtin.noisy.NettyAdapter;
import io.mdpi.agent.builtin.noisy.PekkoAdapter;
import io.mdpi.agent.builtin.noisy.QueueAdapter;
import io.mdpi.agent.builtin.noisy.SocketAdapter;
import io.mdpi.agent.builtin.okhttp.OkHttpAdapter;
import io.mdpi.agent.builtin.rabbit.RabbitAdapter;
import io.mdpi.agent.builtin.redis.RedisAdapter;
import io.mdpi.agent.builtin.servlet.ServletAdapter;
import io.mdpi.agent.context.Contexts;
import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Config;
import io.mdpi.agent.rules.Derived;
import io.mdpi.agent.rules.Marker;
import io.mdpi.agent.rules.Rule;
import io.mdpi.agent.wiring.Adapter;
import io.mdpi.agent.wiring.DerivedChannel;
import io.mdpi.agent.wiring.Library;
import io.mdpi.agent.wiring.Wiring;
import io.mdpi.trace.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The adapters of one session, set as the rules say. */
public final class Adapters {
    private static final List<Adapter> ALL = List.of(
            new KafkaAdapter(),
            new JmsAdapter(),
            new HttpClientAdapter(),
            new UrlConnectionAdapter(),
            new ServletAdapter(),
            new HttpServerAdapter(),
            new GrpcAdapter(),
            new ApacheHttpAdapter(),
            new OkHttpAdapter(),
            new NettyHttpAdapter(),
            new RabbitAdapter(),
            new RedisAdapter(),
            new JdbcAdapter(),
            new Slf4jAdapter(),
            new QueueAdapter(),
            new NettyAdapter(),
            new SocketAdapter(),
            new PekkoAdapter());

    private final List<Library> libraries = Stream.concat(
                    KnownLibraries.ALL.stream(), ALL.stream().flatMap(adapter -> adapter.libraries().stream()))
            .toList();
    private final Set<String> unseen = ConcurrentHashMap.newKeySet();
    private final Wiring.Parts parts;
    private final List<Rule> sharedResults;

    /** By adapter, the wiring that ended last. Calls that began under it may still need its typed code. */
    private final Map<String, Wiring> ended = new HashMap<>();

    private volatile Map<Wiring, List<Rule>> wired = Map.of();

    /**
     * How one adapter is to be set.
     *
     * @param running its wiring, if that can go on
     */
    public record Plan(
            Adapter adapter,
            Config.Switch setting,
            List<Derived> rules,
            @Nullable Wiring running) {}

    public Adapters(Config config, Wiring.Parts parts) {
        this.parts = parts;
        Contexts contexts = parts.ambient().contexts();
        sharedResults = contexts.isNamed() ? SharedResults.rules(contexts) : List.of();
        wire(plan(config), parts);
    }

    /** The adapters that a rules file needs. This changes nothing. */
    public List<Plan> plan(Config config) {
        List<Plan> plans = new ArrayList<>();
        for (Adapter adapter : ALL) {
            Config.Switch setting = config.switches()
                    .getOrDefault(adapter.name(), adapter.isNoisy() ? Config.Switch.OFF : Config.Switch.CLOCKS_ONLY);
            List<Derived> rules = new ArrayList<>();
            for (Catalog.Channel channel : adapter.channels()) {
                List<Derived> own = config.derived().stream()
                        .filter(rule -> rule.from().equals(channel))
                        .toList();
                rules.addAll(
                        own.isEmpty() && setting.record() && !adapter.isOnRequest(channel)
                                ? List.of(Derived.plain(channel))
                                : own);
            }
            boolean switchedOff = config.switches().containsKey(adapter.name())
                    && !setting.record()
                    && !setting.clocks()
                    && setting.noClocksTo().isEmpty();
            if (!switchedOff
                    && (!rules.isEmpty()
                            || adapter.isNeededFor(parts.ambient())
                            || (setting.clocks() && !adapter.isNoisy()))) {
                Wiring running = wired.keySet().stream()
                        .filter(wiring -> wiring.adapter().equals(adapter.name()) && wiring.canServe(setting, rules))
                        .findFirst()
                        .orElse(null);
                plans.add(new Plan(adapter, setting, rules, running));
            }
        }
        return plans;
    }

    /** Carries out a plan while the service runs, and returns the markers that its new channels need. */
    public List<Marker> change(List<Plan> plans) {
        if (plans.stream().noneMatch(plan -> plan.adapter() instanceof JdbcAdapter)) {
            parts.ambient().findTransactionsIn(() -> Value.UNREADABLE);
        }
        Map<Library, List<DerivedChannel>> before = passedByLibrary();
        wire(plans, parts.late());
        Map<Library, List<DerivedChannel>> passed = passedByLibrary();
        passed.forEach((library, channels) -> channels.removeAll(before.getOrDefault(library, List.of())));
        return markers(passed);
    }

    private void wire(List<Plan> plans, Wiring.Parts given) {
        Map<Wiring, List<Rule>> before = wired;
        Map<Wiring, List<Rule>> after = new LinkedHashMap<>();
        for (Plan plan : plans) {
            Wiring running = plan.running();
            if (running != null) {
                running.change(plan.setting(), plan.rules());
                after.put(running, before.getOrDefault(running, List.of()));
            } else {
                String name = plan.adapter().name();
                Wiring wiring = new Wiring(name, plan.setting(), plan.rules(), given);
                after.put(
                        wiring,
                        plan.adapter().taps(wiring).stream()
                                .map(tap -> tap.asRule(name))
                                .toList());
            }
        }
        for (Wiring wiring : before.keySet()) {
            if (!after.containsKey(wiring)) {
                wiring.change(Config.Switch.OFF, List.of());
                Wiring older = ended.put(wiring.adapter(), wiring);
                if (older != null) {
                    older.close();
                }
            }
        }
        wired = after;
    }

    /** The rules that make channels from built-in ones, with those that take one as it is. */
    public List<Derived> derived() {
        return wired.keySet().stream()
                .flatMap(wiring -> wiring.channels().stream())
                .map(DerivedChannel::rule)
                .toList();
    }

    public static Catalog catalog() {
        return new Catalog(ALL.stream().collect(Collectors.toMap(Adapter::name, Adapter::channels)));
    }

    /** Without a rules file, all but the noisy ones record. */
    public static Config withoutRules() {
        return new Config(
                List.of(),
                List.of(),
                ALL.stream()
                        .filter(adapter -> !adapter.isNoisy())
                        .collect(Collectors.toMap(Adapter::name, adapter -> Config.Switch.ON)));
    }

    public void close() {
        wired.keySet().forEach(Wiring::close);
        ended.values().forEach(Wiring::close);
    }

    public List<Rule> rules() {
        return Stream.concat(wired.values().stream().flatMap(List::stream), sharedResults.stream())
                .toList();
    }

    /** The names of all channels that the adapters record on. */
    public List<String> channels() {
        return wired.keySet().stream()
                .flatMap(wiring -> namesOf(wiring).stream())
                .distinct()
                .toList();
    }

    /** The channels of the adapter that a rule belongs to. */
    public List<String> channelsOf(Rule rule) {
        return wired.keySet().stream()
                .filter(wiring -> wiring.adapter().equals(rule.channel()))
                .flatMap(wiring -> namesOf(wiring).stream())
                .toList();
    }

    private static List<String> namesOf(Wiring wiring) {
        return wiring.channels().stream().map(channel -> channel.rule().name()).toList();
    }

    /** For the libraries that would send past a channel which is being recorded. */
    public List<Marker> markers() {
        return markers(passedByLibrary());
    }

    private Map<Library, List<DerivedChannel>> passedByLibrary() {
        Map<Library, List<DerivedChannel>> all = new LinkedHashMap<>();
        for (Library library : libraries) {
            List<DerivedChannel> passed = new ArrayList<>();
            Set<Catalog.Channel> covered = new HashSet<>();
            for (Wiring wiring : wired.keySet()) {
                for (DerivedChannel channel : wiring.channels()) {
                    if (wiring.adapter().equals(library.adapter())) {
                        covered.add(channel.rule().from());
                    } else if (library.channels().contains(channel.rule().from().name())) {
                        passed.add(channel);
                    }
                }
            }
            passed.removeIf(channel -> covered.contains(channel.rule().from()));
            all.put(library, passed);
        }
        return all;
    }

    private List<Marker> markers(Map<Library, List<DerivedChannel>> byLibrary) {
        List<Marker> markers = new ArrayList<>();
        byLibrary.forEach((library, passed) -> {
            if (!passed.isEmpty()) {
                markers.addAll(library.markers(() -> {
                    unseen.add(library.name());
                    passed.forEach(channel -> channel.blind(channel.rule().from(), library.whyBlind()));
                }));
            }
        });
        return markers;
    }

    /** Lines for the adapters whose libraries the service has loaded. */
    public List<String> status(Function<Rule, List<String>> matchedMethods) {
        List<String> lines = new ArrayList<>();
        List<String> idle = new ArrayList<>();
        wired.forEach((wiring, rules) -> {
            List<String> methods = rules.stream()
                    .map(matchedMethods)
                    .flatMap(List::stream)
                    .distinct()
                    .toList();
            if (methods.isEmpty()) {
                idle.add(wiring.adapter());
            } else {
                lines.add("built-in " + wiring.adapter() + ": " + wiring.hits());
                methods.forEach(method -> lines.add("  " + method));
            }
        });
        lines.add("built-ins whose libraries are not in use: " + (idle.isEmpty() ? "none" : String.join(", ", idle)));
        new TreeSet<>(unseen).forEach(name -> lines.add("in use, but not recorded: " + name));
        lines.add("clock headers ignored: " + parts.clock().ignored());
        return lines;
    }
}
