package io.mdpi.bench.figure;

import static java.util.Objects.requireNonNull;

import io.mdpi.bench.lab.Figure;
import io.mdpi.bench.lab.Fork;
import io.mdpi.bench.lab.Lab;
import io.mdpi.bench.lab.Results;
import io.mdpi.bench.workload.CsvTable;
import io.mdpi.bench.workload.Workload;
import io.mdpi.storage.Folders;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Whole commands, from the launcher to the exit: a replay of four entries, an import of two million rows, and a replay of six million entries.
 * {@code MDPI_BASELINE}, a property or a variable, names a built checkout whose command is timed by turns with ours.
 */
public final class WholeCommands implements Figure {
    private static final int REPLAYS = 15;
    private static final int IMPORTS = 3;
    private static final int ROWS = 2_000_000;
    private static final int LONG_REPLAYS = 3;
    private static final int ENTRIES = 6_000_000;
    private static final int ARCHIVE_SECONDS = 60;
    private static final String FOUR_ENTRIES = """
            location,time,channel,k
            a,2026-01-05T09:00:00.000Z,order,1
            b,2026-01-05T09:00:00.100Z,ship,1
            a,2026-01-05T09:00:01.000Z,order,2
            b,2026-01-05T09:00:05.000Z,ship,2
            """;

    private static final class Side {
        private final Lab lab;
        private final String name;
        private final Path checkout;
        private final String cache;
        private final Path traces;
        private final List<Double> replays = new ArrayList<>();
        private final List<Double> longReplays = new ArrayList<>();
        private final List<Double> imports = new ArrayList<>();

        Side(Lab lab, String name, String checkout, String cache) throws Exception {
            this.lab = lab;
            this.name = name;
            this.checkout = Path.of(checkout);
            this.cache = cache;
            // An older release cannot read the traces of a newer one.
            traces = lab.fresh("traces");
            start("import", lab.write("four.csv", FOUR_ENTRIES), "--out", traces)
                    .finish(0);
        }

        private Fork start(Object... arguments) throws IOException {
            return lab.mdpiOf(checkout, cache, arguments);
        }

        void timeReplay(Path contract) throws Exception {
            long started = System.nanoTime();
            List<String> verdicts = start("replay", traces, "--contracts", contract, "--format", "jsonl")
                    .finish(1);
            replays.add(Results.secondsSince(started));
            Results.expect("verdicts", 1, verdicts.size());
            Results.expect("the late order", true, verdicts.get(0).contains("\"k\":\"2\""));
        }

        void timeImport(Path table) throws Exception {
            Path out = lab.fresh("imported");
            long started = System.nanoTime();
            start("import", table, "--out", out).finish(0);
            imports.add(Results.secondsSince(started));
            Lab.expectEntries(out, ROWS);
            Folders.deleteTree(out);
        }

        Path importOnce(Path table) throws Exception {
            Path out = lab.fresh("imported");
            start("import", table, "--out", out).finish(0);
            return out;
        }

        void timeLongReplay(Planted planted) throws Exception {
            long started = System.nanoTime();
            List<String> verdicts = start(
                            "replay", planted.traces(), "--contracts", planted.contracts(), "--format", "jsonl")
                    .finish(1);
            longReplays.add(Results.secondsSince(started));
            planted.expectVerdicts(verdicts);
        }

        void print(Side baseline) {
            Results.row(
                    "%s | %.2f s | %.2f | %.1f s | %.2f | %.1f s | %.2f",
                    name,
                    Results.median(replays),
                    Results.median(replays) / Results.median(baseline.replays),
                    Results.median(imports),
                    Results.median(imports) / Results.median(baseline.imports),
                    Results.median(longReplays),
                    Results.median(longReplays) / Results.median(baseline.longReplays));
        }
    }

    @Override
    public void measure(Lab lab) throws Exception {
        List<Side> sides = new ArrayList<>();
        String baseline = System.getProperty("MDPI_BASELINE", System.getenv("MDPI_BASELINE"));
        if (baseline != null) {
            sides.add(new Side(lab, "the baseline", baseline, lab.fresh("cache").toString()));
        }
        Path cache = lab.fresh("cache");
        sides.add(new Side(lab, "the first, with no archive of classes", "", "off"));
        sides.add(new Side(lab, "later ones", "", cache.toString()));
        awaitArchive(cache);

        Path contract = lab.write("late.contract", "contract late: never exists k. order(k)@a . not ship(k)@b for 1s");
        for (int round = 0; round < REPLAYS; round++) {
            for (Side side : sides) {
                side.timeReplay(contract);
            }
        }
        Path table = writeTable(lab.fresh("orders.csv"));
        for (int round = 0; round < IMPORTS; round++) {
            for (Side side : sides) {
                side.timeImport(table);
            }
        }
        timeLongReplays(lab, sides);
        Results.header(
                "command",
                "replay of 4 entries",
                "of the top row",
                "import of 2 million rows",
                "of the top row",
                "replay of 6 million entries",
                "of the top row");
        sides.forEach(side -> side.print(sides.get(0)));
    }

    private static void timeLongReplays(Lab lab, List<Side> sides) throws Exception {
        Path table = lab.fresh("shipments.csv");
        List<String> violations = CsvTable.write(table, Workload.shipments(), ENTRIES);
        Path contracts = lab.write("shipments.contract", Workload.shipments().contracts());
        Map<Path, Planted> byCheckout = new HashMap<>();
        for (Side side : sides) {
            if (!byCheckout.containsKey(side.checkout)) {
                byCheckout.put(side.checkout, new Planted(contracts, side.importOnce(table), violations));
            }
        }
        for (int round = 0; round < LONG_REPLAYS; round++) {
            for (Side side : sides) {
                side.timeLongReplay(requireNonNull(byCheckout.get(side.checkout)));
            }
        }
    }

    private static void awaitArchive(Path cache) throws InterruptedException {
        for (int waited = 0; Folders.names(cache).stream().noneMatch(name -> name.endsWith(".jsa")); waited++) {
            Results.expect("an archive of classes in time", true, waited < ARCHIVE_SECONDS);
            Thread.sleep(1000);
        }
    }

    private static Path writeTable(Path file) throws IOException {
        Instant start = Instant.parse("2026-01-05T09:00:00Z");
        try (Writer out = Files.newBufferedWriter(file)) {
            out.write("time,location,channel,k,amount\n");
            for (int row = 0; row < ROWS; row++) {
                String sent = row % 2 == 0 ? ",a,order,o" : ",b,ship,o";
                out.write(start.plusMillis(row) + sent + row / 2 + "," + row % 977 + "\n");
            }
        }
        return file;
    }
}
