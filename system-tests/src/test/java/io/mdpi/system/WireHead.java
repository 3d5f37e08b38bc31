package io.mdpi.system;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The head of an HTTP/1.1 message, as it was read from a socket. Header names are in lower case. */
record WireHead(String firstLine, Map<String, List<String>> headers) {
    /** Returns null if the stream ends first. */
    static WireHead read(InputStream input) throws IOException {
        StringBuilder text = new StringBuilder();
        while (text.indexOf("\r\n\r\n", Math.max(0, text.length() - 4)) < 0) {
            int next = input.read();
            if (next < 0) {
                return null;
            }
            text.append((char) next);
        }
        List<String> lines = List.of(text.toString().split("\r\n"));
        Map<String, List<String>> headers = new TreeMap<>();
        for (String line : lines.subList(1, lines.size())) {
            String[] pair = line.split(":", 2);
            headers.computeIfAbsent(pair[0].toLowerCase(Locale.ROOT), name -> new ArrayList<>())
                    .add(pair[1].strip());
        }
        return new WireHead(lines.get(0), headers);
    }

    String word(int index) {
        return firstLine.split(" ")[index];
    }

    int status() {
        return Integer.parseInt(word(1));
    }

    /** All values of a header, joined with commas; empty if it has none. */
    String header(String name) {
        return String.join(",", headers.getOrDefault(name, List.of()));
    }

    /** How many entries the sender says it has, or 0 with no clock header. */
    static int countIn(String clock) {
        return clock.isEmpty() ? 0 : Integer.parseInt(clock.split(";")[1].split(":")[2]);
    }
}
