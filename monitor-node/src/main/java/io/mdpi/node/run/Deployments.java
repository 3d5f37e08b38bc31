package io.mdpi.node.run;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.contract.ContractParser;
import io.mdpi.contract.Expr;
import io.mdpi.exercise.Exercise;
import io.mdpi.explain.NameCheck;
import io.mdpi.explain.SkewCheck;
import io.mdpi.node.bus.Deployment;
import io.mdpi.node.bus.Plan;
import io.mdpi.node.output.Output;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.api.Policy;
import io.mdpi.runtime.code.Code;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.term.Program;
import io.mdpi.text.InputException;
import io.mdpi.trace.Locations;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps a node's engine in step with the plan, as far as its policy allows. */
final class Deployments {
    private final String location;
    private final Engine engine;
    private final Policy policy;
    private final SkewCheck skew;
    private final Dispatcher dispatcher;
    private final Output output;
    private final Map<String, Running> byId = new LinkedHashMap<>();
    private final Map<String, String> unreadable = new TreeMap<>();
    private Plan plan = Plan.EMPTY;

    record Running(Code code, @Nullable Contract contract, List<SkewCheck.Span> shortSpans) {}

    Deployments(String location, Engine engine, Policy policy, SkewCheck skew, Dispatcher dispatcher, Output output) {
        this.location = location;
        this.engine = engine;
        this.policy = policy;
        this.skew = skew;
        this.dispatcher = dispatcher;
        this.output = output;
    }

    void follow(Plan wanted) {
        boolean same = wanted.deployments().equals(plan.deployments());
        plan = wanted;
        if (same) {
            return;
        }
        Set<String> ids = wanted.deployments().stream().map(Deployment::id).collect(Collectors.toSet());
        for (String id : List.copyOf(byId.keySet())) {
            if (!ids.contains(id)) {
                engine.undeploy(id);
                String name = requireNonNull(byId.remove(id)).code().name();
                dispatcher.undeployed(name);
                output.note("undeployed " + name);
            }
        }
        unreadable.clear();
        wanted.deployments().stream()
                .filter(deployment -> !byId.containsKey(deployment.id()))
                .collect(Collectors.groupingBy(Deployment::group, LinkedHashMap::new, Collectors.toList()))
                .forEach((group, deployments) ->
                        start(requireNonNull(wanted.sources().get(group)), deployments));
    }

    private void start(Source source, List<Deployment> group) {
        List<Code> codes = new ArrayList<>();
        try {
            List<Contract> contracts = source.text().isEmpty() ? List.of() : ContractParser.parseDeployed(source);
            for (Deployment deployment : group) {
                Optional<Contract> contract = contracts.stream()
                        .filter(one -> one.name().equals(deployment.name()))
                        .findAny();
                Program program = ProgramParser.parse(new Source(source.file(), deployment.monitors()))
                        .get(0);
                Code code = new Code(deployment.id(), program, contract.orElse(null));
                dispatcher.deployed(program, contract.orElse(null));
                contract.flatMap(one -> objection(one, deployment)).ifPresent(cause -> engine.refuse(code, cause));
                codes.add(code);
                byId.put(
                        deployment.id(),
                        new Running(
                                code,
                                contract.orElse(null),
                                skew.shortSpans(contract.stream().toList())));
            }
        } catch (InputException e) {
            group.stream()
                    .skip(codes.size())
                    .forEach(one -> unreadable.put(one.name(), String.valueOf(e.getMessage())));
            engine.lose("a deployment cannot be read: " + e.getMessage());
        }
        engine.deploy(codes);
        codes.stream()
                .filter(code -> !engine.stopped().containsKey(code.id()))
                .forEach(code -> output.note("deployed " + code.name()));
    }

    // A breach of the policy that shows in the contract's text is refused now, so that deploy can report it. The engine
    // catches the others as the monitors run.
    private Optional<String> objection(Contract contract, Deployment deployment) {
        boolean orchestrated = !deployment.hub().isEmpty();
        boolean isHub = deployment.hub().equals(location);
        for (Expr.Event event : contract.events()) {
            List<String> scopes = NameCheck.scopesOf(contract, event);
            boolean named = scopes.stream().anyMatch(scope -> Locations.covers(scope, location));
            boolean remote = isHub ? !scopes.equals(List.of(location)) : orchestrated && (named || scopes.isEmpty());
            if (remote && policy.localOnly()) {
                return Optional.of("the node is --local-only, and the orchestrated strategy queries remotely");
            }
            Optional<String> cause = event.channel() == null
                    ? Optional.empty()
                    : policy.objection(
                            event.channel(),
                            event.fields().stream()
                                    .filter(argument -> orchestrated && !isHub && argument.value() != null)
                                    .flatMap(argument -> Stream.ofNullable(argument.field())));
            if (named && cause.isPresent()) {
                return cause;
            }
        }
        return Optional.empty();
    }

    Plan plan() {
        return plan;
    }

    long revision() {
        return plan.revision();
    }

    List<Running> running() {
        Map<String, String> stopped = engine.stopped();
        return byId.values().stream()
                .filter(one -> !stopped.containsKey(one.code().id()))
                .toList();
    }

    /** Of the contracts that run. Those that were refused are not checked, so their counts would mislead. */
    List<Exercise> exercises() {
        Set<String> names = running().stream().map(one -> one.code().name()).collect(Collectors.toSet());
        return dispatcher.census().at(location, engine.shapes().keySet()).stream()
                .filter(one -> names.contains(one.contract()))
                .toList();
    }

    List<String> skewWarnings() {
        List<SkewCheck.Span> spans =
                running().stream().flatMap(one -> one.shortSpans().stream()).toList();
        return spans.isEmpty()
                ? List.of()
                : skew.warnings(spans, engine.shapes().keySet());
    }

    /** By name, why programs of the plan do not run here. */
    Map<String, String> refused() {
        Map<String, String> refused = new TreeMap<>(unreadable);
        engine.stopped()
                .forEach((id, cause) -> Optional.ofNullable(byId.get(id))
                        .ifPresent(one -> refused.put(one.code().name(), cause)));
        return refused;
    }
}
