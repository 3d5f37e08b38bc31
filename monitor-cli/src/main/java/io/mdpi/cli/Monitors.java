package io.mdpi.cli;

import io.mdpi.cli.output.Terminal;
import io.mdpi.contract.Contract;
import io.mdpi.contract.ContractParser;
import io.mdpi.contract.Expr;
import io.mdpi.runtime.Code;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.term.Program;
import io.mdpi.text.InputException;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Traces;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * What a contract file or a hand-written {@code .mdpi} file stands for.
 *
 * @param contracts none for hand-written monitors
 */
record Monitors(Source source, List<Contract> contracts, List<Program> programs) {
    static boolean isHandWritten(String file) {
        return file.toLowerCase(Locale.ROOT).endsWith(".mdpi");
    }

    static Monitors read(Path file, Strategy strategy, Align align, String hub) {
        Source source = Source.read(file);
        if (isHandWritten(source.file())) {
            return new Monitors(source, List.of(), ProgramParser.parse(source));
        }
        List<Contract> contracts = ContractParser.parse(source);
        return new Monitors(
                source,
                contracts,
                contracts.stream()
                        .map(contract -> Translator.translate(contract, strategy, align, hub))
                        .toList());
    }

    /** Refuses to judge durations on a log that had no times. */
    void requireTimesIn(Traces traces) {
        Optional<Contract> timed = contracts.stream()
                .filter(contract -> contract.never()
                        .all()
                        .anyMatch(expr ->
                                expr instanceof Expr.Within || (expr instanceof Expr.Not not && not.nanos() != null)))
                .findFirst();
        for (String location : timed.isPresent() ? traces.locations() : Set.<String>of()) {
            try (TraceCursor cursor = traces.read(location)) {
                if (traces.isImported(location)
                        && cursor.next() instanceof TraceRecord.Start start
                        && start.timeSource() < 0) {
                    throw source.error(
                            timed.get().offset(),
                            "this contract has durations, but the log of " + location
                                    + " had no times; import it with a column named time");
                }
            }
        }
    }

    /** Compiled for one process, where a program's position is id enough. */
    List<Code> compile(Terminal terminal) {
        List<Code> codes = new ArrayList<>();
        for (Program program : programs) {
            try {
                codes.add(new Code(Integer.toString(codes.size(), Character.MAX_RADIX), program));
            } catch (InputException e) {
                throw new InputException(source.file() + ": " + e.getMessage());
            }
        }
        if (codes.stream().anyMatch(Code::hasProcesses)) {
            terminal.note(
                    source.file() + ": only the monitors run; the real services stand in for its processes and traces");
        }
        return codes;
    }
}
