package io.mdpi.cli.report;

import java.io.IOException;
import java.time.Duration;
import java.util.function.Consumer;

/** What is done about one violation: the paper's reparation. */
public interface Reaction {
    Duration TIMEOUT = Duration.ofSeconds(30);

    /** Throws, with the cause, if it has failed. */
    void perform(String verdict) throws IOException, InterruptedException;

    /** A webhook for an http or https address, and otherwise a command. */
    static Reaction of(String text, Consumer<String> output) {
        return text.matches("(?is)https?://.*") ? new Webhook(text) : new CommandReaction(text, output);
    }
}
