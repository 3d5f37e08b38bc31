package io.mdpi.cli.starter;

import io.mdpi.text.InputException;
import io.mdpi.trace.Entry;
import io.mdpi.trace.TraceCursor;
import io.mdpi.trace.TraceRecord;
import io.mdpi.trace.Traces;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The channels of a recording, with a sample of when each field took which value. */
public final class Survey {
    private static final int MAX_CHANNELS = 500;
    private static final int MAX_VALUES = 1000;

    private final SortedMap<String, Sent> channels = new TreeMap<>();

    /** One channel at one service, whichever replica. */
    static final class Sent {
        final String service;
        final String channel;
        final Map<String, Field> fields = new LinkedHashMap<>();
        long entries;

        Sent(String service, String channel) {
            this.service = service;
            this.channel = channel;
        }
    }

    static final class Field {
        final Map<String, Long> firstTimes = new HashMap<>();
        boolean repeats;
    }

    private Survey() {}

    public static Survey of(Traces traces) {
        Survey survey = new Survey();
        for (String location : traces.locations()) {
            String service = location.split("/", -1)[0];
            try (TraceCursor cursor = traces.read(location)) {
                for (TraceRecord next = cursor.next(); next != null; next = cursor.next()) {
                    if (next instanceof Entry entry) {
                        survey.add(service, entry);
                    }
                }
            }
        }
        if (survey.channels.isEmpty()) {
            throw new InputException(traces.root() + " has no entries yet; let the services send something first");
        }
        return survey;
    }

    private void add(String service, Entry entry) {
        String key = service + "\n" + entry.channel();
        Sent sent = channels.size() < MAX_CHANNELS
                ? channels.computeIfAbsent(key, unused -> new Sent(service, entry.channel()))
                : channels.get(key);
        if (sent == null) {
            return;
        }
        sent.entries++;
        for (int i = 0; i < entry.values().size(); i++) {
            Field field = sent.fields.computeIfAbsent(entry.shape().fields().get(i), unused -> new Field());
            String value = entry.values().get(i).text();
            field.repeats |= field.firstTimes.containsKey(value);
            if (field.firstTimes.size() < MAX_VALUES) {
                field.firstTimes.merge(value, entry.time(), Math::min);
            }
        }
    }

    List<Sent> channels() {
        return List.copyOf(channels.values());
    }
}
