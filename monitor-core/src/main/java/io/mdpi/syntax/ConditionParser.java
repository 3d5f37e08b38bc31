package io.mdpi.syntax;

import com.google.re2j.PatternSyntaxException;
import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Parses conditions. Contracts and terms differ only in how they name values and sets.
 *
 * @param special a form of the caller's own, or null when none comes next
 */
public record ConditionParser(
        Tokens tokens, Supplier<Id> value, Supplier<Set<String>> set, Supplier<@Nullable Condition> special) {
    private static final int MAX_REGEX_CHARS = 1000;
    private static final int MAX_REGEX_REPEATS = 1000;
    private static final Pattern REPEAT = Pattern.compile("\\{(\\d{1,9})(?:,(\\d{0,9}))?}");

    public Condition parse() {
        List<Condition> parts = tokens.separated("or", this::conjunction);
        return parts.size() == 1 ? parts.get(0) : new Condition.Any(parts);
    }

    private Condition conjunction() {
        List<Condition> parts = tokens.separated("and", this::negation);
        return parts.size() == 1 ? parts.get(0) : new Condition.All(parts);
    }

    private Condition negation() {
        if (tokens.accept("not")) {
            return new Condition.Not(tokens.nested(this::negation));
        } else if (tokens.accept("(")) {
            Condition inner = tokens.nested(this::parse);
            tokens.expect(")");
            return inner;
        }
        Condition own = special.get();
        return own != null ? own : test(value.get());
    }

    private Condition test(Id left) {
        for (Condition.Relation relation : Condition.Relation.values()) {
            if (tokens.accept(relation.symbol())) {
                return new Condition.Compare(left, relation, value.get());
            }
        }
        if (tokens.accept("in")) {
            return new Condition.In(left, set.get());
        }
        tokens.expect("matches");
        return new Condition.Matches(left, regex(tokens.expect("a regular expression in quotes", Token.Kind.STRING)));
    }

    private com.google.re2j.Pattern regex(Token token) {
        if (token.text().length() > MAX_REGEX_CHARS) {
            throw tokens.error(
                    token, "this regular expression is past the limit of " + MAX_REGEX_CHARS + " characters");
        } else if (repeats(token.text()) > MAX_REGEX_REPEATS) {
            throw tokens.error(
                    token, "the counts in this regular expression multiply past the limit of " + MAX_REGEX_REPEATS);
        }
        try {
            return com.google.re2j.Pattern.compile(token.text());
        } catch (PatternSyntaxException e) {
            throw tokens.error(token, "this is no regular expression in RE2's syntax: " + e.getDescription());
        }
    }

    // Matching is linear, but compiling unrolls counts, and those on groups may multiply.
    private static long repeats(String regex) {
        long onGroups = 1;
        long onAtoms = 1;
        for (Matcher count = REPEAT.matcher(regex); count.find() && onGroups <= MAX_REGEX_REPEATS; ) {
            String most = count.group(2) == null || count.group(2).isEmpty() ? count.group(1) : count.group(2);
            long times = Math.max(1, Long.parseLong(most));
            if (count.start() > 0 && ")}".indexOf(regex.charAt(count.start() - 1)) >= 0) {
                onGroups *= times;
            } else {
                onAtoms = Math.max(onAtoms, times);
            }
        }
        return onGroups > MAX_REGEX_REPEATS ? onGroups : onGroups * onAtoms;
    }
}
