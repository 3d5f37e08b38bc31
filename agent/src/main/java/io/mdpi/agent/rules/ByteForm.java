package io.mdpi.agent.rules;

import io.mdpi.text.InputException;
import io.mdpi.text.Printable;
import java.util.Arrays;
import java.util.Locale;

/** How a field that holds bytes is read, as a rule's {@code bytes} says. */
public enum ByteForm {
    HEX,
    /** UTF-8. */
    TEXT,
    BASE64,
    /** Signed and big-endian, of 1, 2, 4 or 8 bytes, as Kafka's serializers write it. */
    INTEGER,
    UUID;

    static ByteForm parse(String text) {
        return Arrays.stream(values())
                .filter(form -> form.name().equals(text.toUpperCase(Locale.ROOT).replaceFirst("^UTF-?8$", "TEXT")))
                .findFirst()
                .orElseThrow(() -> new InputException(
                        "expected text, hex, base64, integer or uuid, found " + Printable.excerpt(text)));
    }
}
