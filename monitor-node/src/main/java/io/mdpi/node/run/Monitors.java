package io.mdpi.node.run;

import io.mdpi.contract.Contract;
import io.mdpi.contract.ContractParser;
import io.mdpi.runtime.code.Code;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.term.Program;
import io.mdpi.text.InputException;
import io.mdpi.translate.Align;
import io.mdpi.translate.Strategy;
import io.mdpi.translate.Translator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a contract file or a hand-written {@code .mdpi} file stands for.
 *
 * @param contracts none for hand-written monitors
 * @param origin all that the programs were made from, so that a checkpoint can tell whether it has changed
 */
public record Monitors(Source source, List<Contract> contracts, List<Program> programs, String origin) {
    public static boolean isHandWritten(String file) {
        return file.toLowerCase(Locale.ROOT).endsWith(".mdpi");
    }

    public static Monitors read(Path file, Strategy strategy, Align align, String hub) {
        Source source = Source.read(file);
        String origin = strategy + " " + align + " " + source.text();
        if (isHandWritten(source.file())) {
            return new Monitors(source, List.of(), ProgramParser.parse(source), origin);
        }
        List<Contract> contracts = ContractParser.parse(source);
        return new Monitors(
                source,
                contracts,
                contracts.stream()
                        .map(contract -> Translator.translate(contract, strategy, align, hub))
                        .toList(),
                origin);
    }

    /** Compiled for one process. Each program's id is its position in the file. */
    public List<Code> compile(Consumer<String> notes) {
        List<Code> codes = new ArrayList<>();
        for (Program program : programs) {
            try {
                codes.add(new Code(Integer.toString(codes.size(), Character.MAX_RADIX), program, contractOf(program)));
            } catch (InputException e) {
                throw new InputException(source.file() + ": " + e.getMessage());
            }
        }
        if (codes.stream().anyMatch(Code::hasProcesses)) {
            notes.accept(
                    source.file() + ": only the monitors run; the real services stand in for its processes and traces");
        }
        return codes;
    }

    private @Nullable Contract contractOf(Program program) {
        return contracts.stream()
                .filter(contract -> contract.name().equals(program.name()))
                .findAny()
                .orElse(null);
    }
}
