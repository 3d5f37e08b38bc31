package io.mdpi.runtime;

import io.mdpi.history.Selector;
import java.util.Arrays;
import java.util.List;

/**
 * A pattern, resolved.
 *
 * @param form its selector; for a channel in a variable, under a channel name to be replaced
 * @param keys what the compared fields must equal
 */
record Probe(Ref channel, Selector form, List<Ref> keys) {
    Selector selector(Monitor monitor) {
        return channel.constant() instanceof String
                ? form
                : new Selector(channel.text(monitor), form.names(), form.roles());
    }

    Object key(Monitor monitor) {
        if (keys.size() == 1) {
            return keys.get(0).text(monitor);
        }
        String[] texts = new String[keys.size()];
        Arrays.setAll(texts, i -> keys.get(i).text(monitor));
        return Selector.key(texts);
    }
}
