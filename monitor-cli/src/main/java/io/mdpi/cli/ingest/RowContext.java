package io.mdpi.cli.ingest;

import static java.util.Objects.requireNonNull;

import io.mdpi.text.InputException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What readers need beyond the file.
 *
 * @param location of rows that name none
 * @param notes hears of each assumption that was made
 */
public record RowContext(@Nullable String location, TimeParser times, Consumer<String> notes) {
    String locationOr(@Nullable String named) {
        if (named == null && location == null) {
            throw new InputException("this entry has no location; give one with --location");
        }
        return named != null ? named : requireNonNull(location);
    }
}
