package io.mdpi.cli.output;

import static java.util.Objects.requireNonNull;

import io.mdpi.contract.Contract;
import io.mdpi.contract.Expr;
import io.mdpi.runtime.Observer;
import io.mdpi.runtime.Summary;
import io.mdpi.runtime.Verdict;
import io.mdpi.term.Id;
import io.mdpi.text.Durations;
import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Prints verdicts as they are found, copies them to a file, and closes with a summary. */
public final class Reporter implements Observer, AutoCloseable {
    private final Terminal terminal;
    private final Format format;
    private final Map<String, List<String>> absences = new HashMap<>();
    private final @Nullable Writer file;

    /** A live run adds to its file, so that a restart loses nothing; a replay starts it afresh. */
    public enum Run {
        LIVE,
        REPLAY
    }

    public Reporter(Terminal terminal, Format format, @Nullable Path verdicts, Run run) {
        this.terminal = terminal;
        this.format = format;
        try {
            file = verdicts == null
                    ? null
                    : Files.newBufferedWriter(
                            verdicts,
                            StandardOpenOption.CREATE,
                            StandardOpenOption.WRITE,
                            run == Run.LIVE ? StandardOpenOption.APPEND : StandardOpenOption.TRUNCATE_EXISTING);
        } catch (IOException e) {
            throw new InputException("cannot write the verdicts to " + InputException.describe(e));
        }
    }

    /** Lets stories say what was absent. That is told only of absences that every match passes. */
    public void describe(Contract contract) {
        absences.put(
                contract.name(),
                certainAbsences(contract.never())
                        .map(not -> words(contract, not))
                        .toList());
    }

    private static Stream<Expr.Not> certainAbsences(Expr expr) {
        if (expr instanceof Expr.Sequence sequence) {
            return sequence.steps().stream().flatMap(Reporter::certainAbsences);
        } else if (expr instanceof Expr.Binder binder) {
            return certainAbsences(binder.body());
        } else if (expr instanceof Expr.Within window) {
            return certainAbsences(window.body());
        }
        return expr instanceof Expr.Not not && not.event().where() == null ? Stream.of(not) : Stream.empty();
    }

    private static String words(Contract contract, Expr.Not not) {
        Id location = not.event().location();
        String place = location == null
                ? "anywhere"
                : "at "
                        + (location instanceof Id.Var
                                ? requireNonNull(contract.variables().get(location.text()))
                                        .name()
                                : location.text());
        return "matching " + not.event().channel() + " " + place
                + (not.nanos() == null ? "" : " within " + Durations.exact(not.nanos()));
    }

    @Override
    public void verdict(Verdict verdict) {
        if (file != null) {
            try {
                file.append(VerdictForms.json(verdict)).append('\n');
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        terminal.print(
                format == Format.JSONL
                        ? VerdictForms.json(verdict)
                        : VerdictForms.story(verdict, absences.getOrDefault(verdict.contract(), List.of())));
    }

    @Override
    public void loss(String what) {
        terminal.warn(Printable.of(what));
    }

    public void flush() {
        try {
            if (file != null) {
                file.flush();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        terminal.flush();
    }

    public void summarise(Summary summary) {
        flush();
        StringJoiner text = new StringJoiner("\n");
        text.add("violations: " + summary.violations()).add("inconclusive: " + summary.inconclusive());
        if (summary.undecided() > 0) {
            text.add("absences still undecided: " + summary.undecided());
        }
        if (summary.losses() > 0) {
            text.add("losses of entries or monitors: " + summary.losses() + " (violations may have been missed)");
        }
        text.add("entries read: " + summary.entries())
                .add("remote entries read: " + summary.remoteEntries())
                .add("migrations: " + summary.migrations());
        text.add("messages between locations: " + summary.messages())
                .add("bytes between locations: " + summary.bytes());
        text.add(summary.installed().entrySet().stream()
                .map(site -> site.getKey() + " " + site.getValue())
                .collect(Collectors.joining(", ", "monitors installed: ", "")));
        terminal.note(text.toString());
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }
}
