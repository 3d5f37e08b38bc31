package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.ArrayList;
import java.util.List;

/**
 * What many entries share.
 *
 * @param sender the method that sent the entry, or empty when that is unknown
 */
public record Shape(String channel, List<String> fields, String sender) {
    public Shape {
        fields = List.copyOf(fields);
    }

    byte[] encode() {
        BytesOut out = new BytesOut().text(channel).text(sender).varint(fields.size());
        fields.forEach(out::text);
        return out.toArray();
    }

    static Shape decode(BytesIn in) {
        String channel = in.text();
        String sender = in.text();
        List<String> fields = new ArrayList<>();
        for (int left = in.count(); left > 0; left--) {
            fields.add(in.text());
        }
        return new Shape(channel, fields, sender);
    }
}
