package io.mdpi.exercise;

import io.mdpi.contract.Contract;
import io.mdpi.contract.Expr;
import io.mdpi.history.ShapeCache;
import io.mdpi.runtime.api.Observer;
import io.mdpi.runtime.api.Policy;
import io.mdpi.trace.Entry;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Shape;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Counts, for the contracts of one engine and on its thread, the entries that fit each step. */
public final class Census {
    private final Policy policy;
    private final Map<String, Counted> contracts = new LinkedHashMap<>();
    private int revision;
    private boolean hasRead;
    private boolean isResumed;

    /** A channel that the policy does not let be queried is not counted either. */
    public Census(Policy policy) {
        this.policy = policy;
    }

    public void add(Contract contract) {
        contracts.put(contract.name(), new Counted(contract));
        revision++;
    }

    public void remove(String contract) {
        contracts.remove(contract);
        revision++;
    }

    /** The entries before a checkpoint were counted by an earlier run. */
    public void noteResumed() {
        isResumed = true;
    }

    public void noteViolation(String contract) {
        Counted counted = contracts.get(contract);
        if (counted != null) {
            counted.isViolated = true;
        }
    }

    /** Takes the entries of a location's own trace. */
    public Observer.EntryListener listenerAt(String location) {
        return new Reader(location);
    }

    /** For an engine that reads every trace. */
    public List<Exercise> ofAll() {
        return exercises(step -> Exercise.Reach.ALL);
    }

    /** For a node, which reads one trace among those of the {@code known} locations. */
    public List<Exercise> at(String location, Set<String> known) {
        return exercises(step -> {
            String channel = step.event().channel();
            boolean isHere = step.scopes().isEmpty()
                    || step.scopes().stream().anyMatch(scope -> Locations.covers(scope, location));
            if (!isHere || (channel != null && !mayCount(channel))) {
                return Exercise.Reach.NONE;
            }
            boolean isOnlyHere = step.scopes().equals(List.of(location))
                    && known.stream().noneMatch(other -> !other.equals(location) && Locations.covers(location, other));
            return isOnlyHere && (channel != null || policy.channels() == null)
                    ? Exercise.Reach.ALL
                    : Exercise.Reach.SOME;
        });
    }

    private List<Exercise> exercises(Function<Steps.Step, Exercise.Reach> reach) {
        return contracts.values().stream().map(one -> one.exercise(reach)).toList();
    }

    private boolean mayCount(String channel) {
        return policy.objection(channel, Stream.empty()).isEmpty();
    }

    private final class Counted {
        private final Steps steps;
        private final List<StepCounter> counters;
        private final List<SharedValue> shared = new ArrayList<>();
        private final boolean isLate = hasRead;
        private boolean isViolated;

        Counted(Contract contract) {
            steps = new Steps(contract);
            Map<String, Expr.Variable> variables = contract.variables();
            counters = steps.all().stream()
                    .map(step -> new StepCounter(step, variables))
                    .toList();
            for (Steps.Link link : steps.links()) {
                SharedValue value = new SharedValue();
                counters.get(link.first().step()).watch(link.first().argument(), value.first);
                counters.get(link.later().step()).watch(link.later().argument(), value.later);
                shared.add(value);
            }
        }

        Exercise exercise(Function<Steps.Step, Exercise.Reach> reach) {
            List<Exercise.Count> counts = IntStream.range(0, counters.size())
                    .mapToObj(i -> counters.get(i).count(reach.apply(steps.all().get(i))))
                    .toList();
            List<Steps.Link> unshared = IntStream.range(0, shared.size())
                    .filter(i -> shared.get(i).isNeverShared())
                    .mapToObj(steps.links()::get)
                    .filter(link -> Stream.of(link.first(), link.later())
                            .allMatch(use -> counts.get(use.step()).reach() == Exercise.Reach.ALL))
                    .toList();
            String since = isLate ? "since its deployment" : isResumed ? "since this run resumed" : "";
            return new Exercise(steps, counts, unshared, since, isViolated);
        }
    }

    private final class Reader implements Observer.EntryListener {
        private final ShapeCache<StepCounter.Fit[]> fits;
        private int fittedRevision = -1;

        Reader(String location) {
            fits = new ShapeCache<>(shape -> fitsOf(location, shape));
        }

        @Override
        public void read(Entry entry, boolean hasUnreadable) {
            for (StepCounter.Fit fit : fitsFor(entry.shape())) {
                fit.count(entry.values(), hasUnreadable);
            }
        }

        /** Decodes only the entries whose values matter. */
        @Override
        public void read(EntryRun run) {
            List<Shape> shapes = run.shapes();
            int[] counts = new int[shapes.size()];
            for (int entry = 0; entry < run.size(); entry++) {
                counts[run.shapeOf(entry)]++;
            }
            boolean needsValues = false;
            for (int shape = 0; shape < counts.length; shape++) {
                StepCounter.Fit[] all = fitsFor(shapes.get(shape));
                boolean byShapeAlone = !run.hasUnreadable();
                for (StepCounter.Fit fit : all) {
                    byShapeAlone &= !fit.needsValues();
                }
                for (int i = 0; byShapeAlone && i < all.length; i++) {
                    all[i].countAll(counts[shape]);
                }
                counts[shape] = byShapeAlone ? 0 : counts[shape];
                needsValues |= counts[shape] > 0;
            }
            for (int entry = 0; needsValues && entry < run.size(); entry++) {
                if (counts[run.shapeOf(entry)] > 0) {
                    read(run.decode(entry), run.hasUnreadable());
                }
            }
        }

        private StepCounter.Fit[] fitsFor(Shape shape) {
            if (fittedRevision != revision) {
                fittedRevision = revision;
                hasRead = true;
                fits.clear();
            }
            return fits.get(shape);
        }
    }

    private StepCounter.Fit[] fitsOf(String location, Shape shape) {
        List<StepCounter.Fit> fits = new ArrayList<>();
        for (Counted contract : mayCount(shape.channel()) ? contracts.values() : List.<Counted>of()) {
            for (StepCounter counter : contract.counters) {
                StepCounter.Fit fit = counter.fit(location, shape);
                if (fit != null) {
                    fits.add(fit);
                }
            }
        }
        return fits.toArray(new StepCounter.Fit[0]);
    }
}
