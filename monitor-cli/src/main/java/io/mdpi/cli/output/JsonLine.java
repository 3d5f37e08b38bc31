package io.mdpi.cli.output;

import io.mdpi.text.Printable;
import io.mdpi.trace.Times;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Builds one JSON object on one line, with nothing in it that a terminal would obey. */
public final class JsonLine {
    private final StringJoiner members = new StringJoiner(",", "{", "}");

    public JsonLine text(String name, String value) {
        return json(name, Printable.quoted(value));
    }

    public JsonLine number(String name, long value) {
        return json(name, Long.toString(value));
    }

    public JsonLine time(String name, long time) {
        return text(name, Times.toInstant(time).toString());
    }

    public JsonLine object(String name, JsonLine value) {
        return json(name, value.toString());
    }

    public JsonLine array(String name, Stream<String> jsonItems) {
        return json(name, jsonItems.collect(Collectors.joining(",", "[", "]")));
    }

    /** A value that is JSON already. */
    public JsonLine json(String name, String value) {
        members.add(Printable.quoted(name) + ":" + value);
        return this;
    }

    @Override
    public String toString() {
        return members.toString();
    }
}
