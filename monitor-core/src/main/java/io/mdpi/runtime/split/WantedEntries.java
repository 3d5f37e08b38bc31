package io.mdpi.runtime.split;

import io.mdpi.history.ShapeCache;
import io.mdpi.trace.EntryRun;
import io.mdpi.trace.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Keeps the entries of a recording that a lane's shares need. The first of each shape is among them, so that the lane knows all shapes. */
public final class WantedEntries implements Consumer<EntryRun> {
    private final List<Share> shares;
    private final KeyTags tags;
    private final ShapeCache<Demand> demands = new ShapeCache<>(this::demandFor);

    @SuppressWarnings("ArrayRecordComponent")
    private record Keyed(Share share, int[] positions) {
        boolean wants(EntryRun run, int entry) {
            long quick = ContractKey.quickHash(run, entry, positions, share.seed());
            return share.hasKey(quick != 0 ? quick : ContractKey.hash(run.decode(entry), positions, share.seed()));
        }
    }

    private static final class Demand {
        private final Keyed[] byKey;
        private final boolean isForAll;
        private boolean isNew = true;

        Demand(List<Keyed> all) {
            isForAll = all.stream().anyMatch(one -> one.share().isWhole() || one.positions().length == 0);
            byKey = all.toArray(Keyed[]::new);
        }
    }

    public WantedEntries(List<Share> shares, KeyTags tags) {
        this.tags = tags;
        this.shares = shares.stream()
                .filter(share -> !share.isEmpty() && !share.suspects().equals(Optional.of(0)))
                .toList();
    }

    private Demand demandFor(Shape shape) {
        return new Demand(shares.stream()
                .filter(share -> share.code().selectorsOfAnyChannel().stream()
                        .anyMatch(selector -> selector.viewOf(shape) != null))
                .map(share -> new Keyed(share, share.keyFieldsIn(shape)))
                .toList());
    }

    @Override
    public void accept(EntryRun run) {
        List<Shape> shapes = run.shapes();
        Demand[] byShape = new Demand[shapes.size()];
        Arrays.setAll(byShape, shape -> demands.get(shapes.get(shape)));
        for (int entry = 0; entry < run.size(); entry++) {
            Demand demand = byShape[run.shapeOf(entry)];
            boolean isWanted = demand.isForAll || demand.isNew;
            int tag = tags.get(run.firstIndex() + entry);
            for (int i = 0; !isWanted && i < demand.byKey.length; i++) {
                isWanted = demand.byKey[i].share().mayHaveTag(tag) && demand.byKey[i].wants(run, entry);
            }
            if (isWanted) {
                demand.isNew = false;
                run.keep(entry);
            }
        }
    }
}
