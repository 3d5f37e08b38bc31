package io.mdpi.syntax;

import io.mdpi.term.Id;
import io.mdpi.term.Program;
import io.mdpi.term.Sys;
import io.mdpi.term.Term;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Parses a {@code .mdpi} file: one system, or several under {@code monitor NAME:} headings. */
public final class ProgramParser {
    /** Each prefix counts as a level. */
    public static final int MAX_DEPTH = 200;

    private final Tokens tokens;
    private final Names names;
    private final TermParser terms;

    private ProgramParser(Source source) {
        tokens = new Tokens(source, MAX_DEPTH);
        names = new Names(tokens);
        terms = new TermParser(tokens, names);
    }

    /** A system without a heading is named after the file. */
    public static List<Program> parse(Source source) {
        ProgramParser parser = new ProgramParser(source);
        Map<String, Program> programs = new LinkedHashMap<>();
        if (!parser.isKeyword("monitor")) {
            Program only = parser.program(source.file().replaceAll(".*[/\\\\]|\\.mdpi$", ""), "");
            programs.put(only.name(), only);
        }
        while (parser.isKeyword("monitor")) {
            parser.tokens.take();
            Token name = parser.tokens.expect("the monitor's name", Token.Kind.NAME, Token.Kind.STRING);
            String description = parser.tokens.peek().kind() == Token.Kind.STRING
                    ? parser.tokens.take().text()
                    : "";
            parser.tokens.expect(":");
            if (programs.put(name.text(), parser.program(name.text(), description)) != null) {
                throw parser.tokens.error(name, "there is already a monitor of this name");
            }
        }
        if (!parser.tokens.atEnd()) {
            throw parser.tokens.unexpected();
        }
        return List.copyOf(programs.values());
    }

    private boolean isKeyword(String word) {
        return tokens.peek().is(word) && !tokens.peek(1).is("[");
    }

    private Program program(String name, String description) {
        Map<String, Program.Definition> definitions = new LinkedHashMap<>();
        while (isKeyword("def")) {
            tokens.take();
            Token defined = tokens.expect("the definition's name", Token.Kind.NAME);
            List<String> parameters = names.variables();
            tokens.expect("=");
            tokens.expect("{");
            Term body = names.binding(parameters, terms::monitor);
            tokens.expect("}");
            if (definitions.put(defined.text(), new Program.Definition(defined.text(), parameters, body)) != null) {
                throw tokens.error(defined, "there is already a definition of this name");
            }
        }
        Program program = new Program(name, description, List.copyOf(definitions.values()), system());
        terms.checkCalls(definitions);
        return program;
    }

    private Sys system() {
        return Sys.par(tokens.separated("|", () -> tokens.nested(this::prefixed)));
    }

    private Sys prefixed() {
        if (tokens.accept("(")) {
            Sys inner = system();
            tokens.expect(")");
            return inner;
        } else if (tokens.accept("new")) {
            return restricted();
        } else if (isKeyword("each")) {
            tokens.take();
            String variable = names.variable();
            tokens.expect("in");
            List<Id> scopes = names.scopes();
            tokens.expect(".");
            return new Sys.Each(
                    variable, scopes, names.binding(List.of(variable), () -> tokens.nested(this::prefixed)));
        }
        Id location = names.id();
        tokens.expect("[");
        Term process = terms.process();
        tokens.expect("]");
        return new Sys.Located(location, process);
    }

    private Sys restricted() {
        List<String> restricted = tokens.separated(",", names::variable);
        tokens.expect(".");
        return new Sys.New(restricted, names.binding(restricted, () -> tokens.nested(this::prefixed)));
    }
}
