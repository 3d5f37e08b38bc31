package io.mdpi.agent.rules;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The built-in channels that a rules file may name, and their adapters. */
public record Catalog(Map<String, List<Channel>> adapters) {
    /** A built-in channel, with the fields that it always has. */
    public record Channel(String name, List<String> fields, Carries carries) {}

    /** What else a rule can take fields from. */
    public enum Carries {
        NOTHING,
        HEADERS,
        HEADERS_AND_PAYLOAD
    }

    Map<String, Channel> channels() {
        return adapters.values().stream()
                .flatMap(List::stream)
                .distinct()
                .collect(Collectors.toMap(Channel::name, channel -> channel));
    }
}
