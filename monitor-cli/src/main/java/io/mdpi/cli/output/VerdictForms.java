package io.mdpi.cli.output;

import io.mdpi.history.Stamp;
import io.mdpi.runtime.Verdict;
import io.mdpi.text.Durations;
import io.mdpi.text.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A verdict as a line of JSON, and as a short story of its witness. */
public final class VerdictForms {
    private VerdictForms() {}

    public static String json(Verdict verdict) {
        JsonLine line = new JsonLine().text("verdict", word(verdict.kind())).text("contract", verdict.contract());
        line.text("location", verdict.location())
                .number("index", verdict.index())
                .time("time", verdict.time());
        JsonLine bindings = new JsonLine();
        verdict.bindings().forEach(bindings::text);
        line.object("bindings", bindings)
                .array("witness", verdict.witness().stream().map(VerdictForms::json));
        if (verdict.omitted() > 0) {
            line.number("omitted", verdict.omitted());
        }
        return (verdict.reason() == null ? line : line.text("reason", word(verdict.reason()))).toString();
    }

    private static String json(Stamp step) {
        JsonLine line = new JsonLine()
                .text("location", step.location())
                .number("index", step.index())
                .text("channel", step.channel())
                .time("time", step.time());
        return (step.sender().isEmpty() ? line : line.text("sender", step.sender())).toString();
    }

    /** {@code absences} are the contract's {@code not} steps, in words. */
    public static String story(Verdict verdict, List<String> absences) {
        List<String> lines = new ArrayList<>();
        lines.add(verdict.kind() + " " + verdict.contract()
                + (verdict.description().isEmpty() ? "" : ": " + verdict.description()));
        if (!verdict.bindings().isEmpty()) {
            lines.add(verdict.bindings().entrySet().stream()
                    .map(binding -> binding.getKey() + " = " + Printable.quoted(binding.getValue()))
                    .collect(Collectors.joining(", ", "  With ", ":")));
        }
        List<Stamp> witness = verdict.witness();
        for (int i = 0; i < witness.size(); i++) {
            Stamp step = witness.get(i);
            if (i == Verdict.WITNESS_HEAD && verdict.omitted() > 0) {
                lines.add("  ... " + verdict.omitted() + " more entries ...");
            }
            String when = i == 0 ? "At " + RecordForms.time(step.time()) : since(witness.get(i - 1), step);
            lines.add("  " + when + ", " + step.location() + " sent " + step.channel() + " (entry " + step.index()
                    + (step.sender().isEmpty() ? "" : ", by " + step.sender()) + ").");
        }
        absences.forEach(absence -> lines.add(
                (verdict.reason() == null ? "  There was no " : "  There may have been no ") + absence + "."));
        if (verdict.reason() != null) {
            lines.add("  Undecided (" + word(verdict.reason()) + "): " + explain(verdict.reason()) + ".");
        }
        return lines.stream().map(Printable::of).collect(Collectors.joining("\n", "", "\n"));
    }

    private static String since(Stamp earlier, Stamp later) {
        long nanos = later.time() - earlier.time();
        return nanos > 0 ? Durations.rounded(nanos) + " later" : "Then";
    }

    private static String explain(Verdict.Reason reason) {
        return switch (reason) {
            case RACE -> "two entries at different locations are too close in time to tell their order";
            case GAP -> "a trace is missing, or lacks entries, where it matters";
            case PENDING -> "a recording ends too early to tell";
        };
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
