package io.mdpi.node.state;

import io.mdpi.contract.Contract;
import io.mdpi.node.trust.Digest;
import io.mdpi.runtime.Engine;
import io.mdpi.runtime.code.Code;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.syntax.Printer;
import io.mdpi.syntax.ProgramParser;
import io.mdpi.syntax.Source;
import io.mdpi.term.Program;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The programs of {@code mdpi monitor} across restarts. One that has not changed keeps its state. Their text is saved, so
 * that the state still fits them when a later release translates the same contracts differently.
 */
public final class SavedPrograms implements Checkpointer.Owner {
    private final Engine engine;
    private final Map<String, Contract> contracts = new HashMap<>();
    private final String origin;
    private List<String> texts;
    private List<Code> codes = List.of();

    /** {@code origin} is all that the programs were made from: the file's text and the options. */
    public SavedPrograms(Engine engine, List<Program> programs, List<Contract> contracts, String origin) {
        this.engine = engine;
        contracts.forEach(contract -> this.contracts.put(contract.name(), contract));
        this.origin = Digest.of(origin);
        texts = programs.stream().map(Printer::print).toList();
    }

    @Override
    public String title() {
        return "mdpi monitor";
    }

    @Override
    public Set<String> locations() {
        return engine.shapes().keySet();
    }

    @Override
    public boolean restore(BytesIn in) {
        if (in.text().equals(origin)) {
            texts = in.texts();
        }
        return true;
    }

    @Override
    public void deploy() {
        codes = texts.stream().map(this::compile).toList();
        engine.deploy(codes);
    }

    private Code compile(String text) {
        Program program =
                ProgramParser.parse(new Source("a saved program", text)).get(0);
        return new Code(Digest.of(text), program, contracts.get(program.name()));
    }

    /** Those that were deployed. */
    public List<Code> codes() {
        return codes;
    }

    @Override
    public Runnable save(BytesOut out, Runnable saveEngine) {
        saveEngine.run();
        out.text(origin).texts(texts);
        return () -> {};
    }

    @Override
    public long changes() {
        return 0;
    }

    @Override
    public boolean awaitsCheckpoint() {
        return false;
    }
}
