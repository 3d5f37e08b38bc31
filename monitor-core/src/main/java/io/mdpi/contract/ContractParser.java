package io.mdpi.contract;

import io.mdpi.syntax.ConditionParser;
import io.mdpi.syntax.Printer;
import io.mdpi.syntax.Source;
import io.mdpi.syntax.Token;
import io.mdpi.syntax.Tokens;
import io.mdpi.term.Condition;
import io.mdpi.term.Id;
import io.mdpi.text.Nearest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Parses a file of sets and contracts, and refuses contracts that have no clear meaning. */
public final class ContractParser {
    public static final int MAX_DEPTH = 50;
    public static final int MAX_COUNT = 1000;

    private static final int MAX_CONTRACTS = 1000;
    private static final int MAX_VARIABLES = 64;
    private static final Set<String> CONSTANTS = Set.of("true", "false", "null");

    private final Source source;
    private final Tokens tokens;
    private final Map<String, Set<String>> sets = new HashMap<>();
    private final List<Expr.Variable> inScope = new ArrayList<>();
    private final Set<String> variableIds = new HashSet<>();

    private ContractParser(Source source) {
        this.source = source;
        tokens = new Tokens(source, MAX_DEPTH);
    }

    public static List<Contract> parse(Source source) {
        return new ContractParser(source).file();
    }

    private List<Contract> file() {
        // Sets first, so that a contract may use one that is declared below it.
        while (!tokens.atEnd()) {
            if (tokens.take().is("set")
                    && tokens.peek(1).is("=")
                    && tokens.peek(2).is("{")) {
                Token name = tokens.peek();
                if (sets.put(name.text(), setDeclaration()) != null) {
                    throw tokens.error(name, "there is already a set of this name");
                }
            }
        }
        tokens.rewind();
        Map<String, Contract> contracts = new LinkedHashMap<>();
        while (!tokens.atEnd()) {
            if (tokens.accept("set")) {
                setDeclaration();
                continue;
            }
            tokens.expect("contract");
            Token name = tokens.peek();
            if (contracts.size() == MAX_CONTRACTS) {
                throw tokens.error(name, "more contracts than the limit of " + MAX_CONTRACTS);
            } else if (contracts.put(name.text(), contract()) != null) {
                throw tokens.error(name, "there is already a contract of this name");
            }
        }
        if (contracts.isEmpty()) {
            throw tokens.error(tokens.peek(), "expected a contract, such as: contract no_refund: never refund(_)@shop");
        }
        contracts.values().forEach(StepGraph::of);
        return List.copyOf(contracts.values());
    }

    private Set<String> setDeclaration() {
        tokens.expect("the set's name", Token.Kind.NAME);
        tokens.expect("=");
        return setLiteral();
    }

    private Set<String> setLiteral() {
        tokens.expect("{");
        Set<String> members = new LinkedHashSet<>(tokens.separated(",", this::constant));
        tokens.expect("}");
        return members;
    }

    private String constant() {
        if (tokens.peek().kind() == Token.Kind.NAME
                && CONSTANTS.contains(tokens.peek().text())) {
            return tokens.take().text();
        }
        return tokens.expect(
                        "a value: text in double quotes, a number, true, false or null",
                        Token.Kind.STRING,
                        Token.Kind.NUMBER)
                .text();
    }

    private Contract contract() {
        Token name = tokens.expect("the contract's name", Token.Kind.NAME);
        String description =
                tokens.peek().kind() == Token.Kind.STRING ? tokens.take().text() : "";
        tokens.expect(":");
        tokens.expect("never");
        variableIds.clear();
        return new Contract(name.text(), description, expr(), source, name.offset());
    }

    private Expr expr() {
        List<Expr> options = tokens.nested(() -> tokens.separated("+", this::window));
        return options.size() == 1 ? options.get(0) : new Expr.Choice(options);
    }

    private Expr window() {
        List<Expr> steps = tokens.separated(".", this::step);
        Expr sequence = steps.size() == 1 ? steps.get(0) : new Expr.Sequence(steps);
        return tokens.accept("within") ? new Expr.Within(sequence, tokens.duration()) : sequence;
    }

    private Expr step() {
        // A channel may be called sum or exists: a bracket after the word makes it one.
        boolean keyword = !tokens.peek(1).is("(");
        if (keyword && tokens.accept("exists")) {
            return binder(tokens.separated(",", () -> declare(variableName(), null)));
        } else if (keyword && tokens.accept("sum")) {
            Token name = variableName();
            tokens.expect("in");
            return binder(List.of(declare(name, set())));
        } else if (tokens.accept("not")) {
            return new Expr.Not(event(), tokens.accept("for") ? tokens.duration() : null);
        }
        Expr atom = atom();
        if (tokens.accept("*")) {
            return new Expr.Star(atom);
        } else if (tokens.accept("{")) {
            int offset = tokens.peek().offset();
            int count = (int) tokens.count("a count", MAX_COUNT);
            tokens.expect("}");
            return new Expr.Times(atom, count, offset);
        }
        return atom;
    }

    private Token variableName() {
        Token name = tokens.expect("a variable's name", Token.Kind.NAME);
        if (name.is("_") || CONSTANTS.contains(name.text())) {
            throw tokens.error(name, "a variable cannot have this name");
        }
        return name;
    }

    // Terms name their own variables with one prime and a number, so these can never clash with them.
    private Expr.Variable declare(Token name, @Nullable Set<String> members) {
        String plain = name.text().replace('\'', '_');
        String id = plain;
        for (int copy = 2; !Printer.isPlainName(id) || !variableIds.add(id); copy++) {
            id = plain + "''" + copy;
        }
        if (variableIds.size() > MAX_VARIABLES) {
            throw tokens.error(name, "more variables than the limit of " + MAX_VARIABLES);
        }
        return new Expr.Variable(name.text(), id, members);
    }

    private Expr binder(List<Expr.Variable> variables) {
        if (variables.stream().map(Expr.Variable::name).distinct().count() < variables.size()) {
            throw tokens.error(tokens.peek(), "this declares a variable twice");
        }
        tokens.expect(".");
        inScope.addAll(variables);
        Expr body = expr();
        inScope.removeAll(variables);
        return new Expr.Binder(variables, body);
    }

    private Set<String> set() {
        if (tokens.peek().is("{")) {
            return setLiteral();
        }
        Token name = tokens.expect("a set's name", Token.Kind.NAME);
        Set<String> members = sets.get(name.text());
        if (members == null) {
            throw tokens.error(name, "there is no set of this name" + Nearest.hint(name.text(), sets.keySet()));
        }
        return members;
    }

    private Expr atom() {
        if (!tokens.accept("(")) {
            return event();
        }
        Expr inner = expr();
        tokens.expect(")");
        return inner;
    }

    private Expr.Event event() {
        Token channel = tokens.expect("an event, such as send(p)@hospital", Token.Kind.NAME, Token.Kind.STRING);
        List<Expr.Argument> arguments = tokens.list("(", this::argument, ")");
        List<String> named = arguments.stream()
                .map(Expr.Argument::field)
                .filter(Objects::nonNull)
                .toList();
        if (!named.isEmpty() && named.size() < arguments.size()) {
            throw tokens.error(channel, "name all of this event's fields, or none");
        }
        tokens.expect("@");
        Id location = null;
        if (!tokens.accept("_")) {
            Token place = tokens.expect("a location, a variable or _", Token.Kind.NAME, Token.Kind.STRING);
            location = variable(place).orElse(new Id.Name(place.text()));
        }
        Condition where = null;
        if (tokens.accept("where")) {
            tokens.expect("(");
            where = new ConditionParser(tokens, this::value, this::set, () -> null).parse();
            tokens.expect(")");
        }
        return new Expr.Event(channel.text(), arguments, location, where, channel.offset());
    }

    private Expr.Argument argument() {
        String field = null;
        if (tokens.peek(1).is(":")) {
            field = tokens.expect("a field's name", Token.Kind.NAME, Token.Kind.STRING)
                    .text();
            tokens.expect(":");
        }
        return new Expr.Argument(field, tokens.accept("_") ? null : value());
    }

    private Id value() {
        Token token = tokens.peek();
        if (token.kind() != Token.Kind.NAME || CONSTANTS.contains(token.text())) {
            if (token.kind() == Token.Kind.SYMBOL || token.kind() == Token.Kind.END) {
                tokens.expect("a variable or a value", Token.Kind.NAME);
            }
            return new Id.Name(constant());
        }
        tokens.take();
        return variable(token)
                .orElseThrow(() -> tokens.error(
                        token,
                        "this is no declared variable"
                                + Nearest.hint(
                                        token.text(),
                                        inScope.stream()
                                                .map(Expr.Variable::name)
                                                .toList()) + ". Declare it with exists, or put text in double quotes"));
    }

    private Optional<Id> variable(Token name) {
        for (int i = inScope.size() - 1; i >= 0; i--) {
            if (name.is(inScope.get(i).name())) {
                return Optional.of(new Id.Var(inScope.get(i).id()));
            }
        }
        return Optional.empty();
    }
}
