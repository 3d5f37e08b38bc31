package io.mdpi.text;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.api.lowlevel.Parse;
import org.snakeyaml.engine.v2.events.CollectionEndEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/** A piece of a YAML file that knows its line, so that every complaint can name it. No objects are constructed. */
public record Yaml(String file, Node node) {
    private static final int MAX_DEPTH = 20;
    private static final int MAX_TEXT_CHARS = 1000;

    public static Yaml read(Path path) {
        String file = path.toString();
        String text = TextFile.read(path);
        LoadSettings settings = LoadSettings.builder().setLabel(file).build();
        try {
            int depth = 0;
            for (Event event : new Parse(settings).parseString(text)) {
                depth += event instanceof CollectionStartEvent ? 1 : event instanceof CollectionEndEvent ? -1 : 0;
                if (depth > MAX_DEPTH) {
                    throw InputException.at(
                            file, line(event.getStartMark()), "nested deeper than the limit of " + MAX_DEPTH);
                }
            }
            return new Yaml(
                    file,
                    new Compose(settings)
                            .composeString(text)
                            .orElseThrow(() -> InputException.at(file, 1, "the file is empty; expected channels:")));
        } catch (MarkedYamlEngineException e) {
            throw InputException.at(file, line(e.getProblemMark()), "this is not valid YAML: " + e.getProblem());
        } catch (ReaderException e) {
            long line = 1
                    + text.codePoints()
                            .limit(e.getPosition())
                            .filter(c -> c == '\n')
                            .count();
            throw InputException.at(
                    file, line, String.format("YAML does not allow the character U+%04X", e.getCodePoint()));
        } catch (YamlEngineException e) {
            throw InputException.at(file, 1, "this is not valid YAML: " + e.getMessage());
        }
    }

    private static int line(Optional<Mark> mark) {
        return mark.map(Mark::getLine).orElse(0) + 1;
    }

    public boolean isText() {
        return node instanceof ScalarNode scalar && !scalar.getValue().isEmpty();
    }

    /** A list of texts, or one text alone. */
    public List<String> texts(String what) {
        return isText()
                ? List.of(text(what))
                : list(what).stream().map(item -> item.text(what)).toList();
    }

    public boolean flag() {
        String word = text("true or false").toLowerCase(Locale.ROOT);
        if (!List.of("true", "false", "on", "off", "yes", "no").contains(word)) {
            throw error("expected true or false");
        }
        return List.of("true", "on", "yes").contains(word);
    }

    public String place() {
        return file + ":" + line(node.getStartMark());
    }

    public InputException error(String cause) {
        return new InputException(place() + ": " + cause);
    }

    /** Parses this text, and adds the line to the parser's complaint. */
    public <T> T as(String what, Function<String, T> parser) {
        String text = text(what);
        try {
            return parser.apply(text);
        } catch (InputException e) {
            throw error(String.valueOf(e.getMessage()));
        }
    }

    public String text(String what) {
        if (!(node instanceof ScalarNode scalar) || scalar.getValue().isBlank()) {
            throw error("expected " + what);
        } else if (scalar.getValue().length() > MAX_TEXT_CHARS) {
            throw error("this text is past the limit of " + MAX_TEXT_CHARS + " characters");
        }
        return scalar.getValue().strip();
    }

    public List<Yaml> list(String what) {
        if (!(node instanceof SequenceNode sequence)) {
            throw error("expected " + what + ", each after a dash");
        }
        return sequence.getValue().stream().map(item -> new Yaml(file, item)).toList();
    }

    /** The pairs in their order; a key with nothing after it counts as having none. */
    public Map<String, Yaml> pairs(String what) {
        if (node instanceof ScalarNode scalar && scalar.getValue().isEmpty()) {
            return Map.of();
        }
        if (!(node instanceof MappingNode mapping)) {
            throw error("expected " + what + " as key: value pairs");
        }
        Map<String, Yaml> pairs = new LinkedHashMap<>();
        for (NodeTuple pair : mapping.getValue()) {
            Yaml key = new Yaml(file, pair.getKeyNode());
            if (pairs.put(key.text("a key"), new Yaml(file, pair.getValueNode())) != null) {
                throw key.error(Printable.excerpt(key.text("a key")) + " is given twice");
            }
        }
        return pairs;
    }

    /** As {@link #pairs}, refusing other keys than these, so that a typo cannot pass unnoticed. */
    public Map<String, Yaml> pairs(String what, List<String> allowed) {
        Map<String, Yaml> pairs = pairs(what);
        for (NodeTuple pair : node instanceof MappingNode mapping ? mapping.getValue() : List.<NodeTuple>of()) {
            Yaml key = new Yaml(file, pair.getKeyNode());
            String name = key.text("a key");
            if (!allowed.contains(name)) {
                throw key.error("unknown key " + Printable.excerpt(name) + Nearest.hint(name, allowed));
            }
        }
        return pairs;
    }
}
