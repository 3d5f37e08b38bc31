package io.mdpi.node.run;

import io.mdpi.history.History;
import io.mdpi.history.Order;
import io.mdpi.runtime.api.Policy;
import io.mdpi.runtime.api.Settings;
import org.jspecify.annotations.Nullable;

/** Turns the user's options into an engine's settings. */
public final class EngineSettings {
    public static final long LEAST_PAST = 1 << 20;

    static final String EARLIER_THREADS =
            "the checkpoint was taken with another number of threads, and its contracts stay"
                    + " divided as they were until they change or are deployed again";

    private EngineSettings() {}

    /** With a null {@code skew}, the default applies. */
    public static Settings of(
            @Nullable Long skew,
            boolean fromNow,
            int maxWaiting,
            long maxSteps,
            long maxPast,
            Policy policy,
            int threads) {
        // The steps are capped so that sums of them cannot overflow.
        return new Settings(
                new Order(skew),
                fromNow,
                maxWaiting,
                History.Memory.DEFAULT,
                Math.min(maxSteps, Long.MAX_VALUE / 4),
                policy,
                new Settings.Past(null, maxPast),
                Settings.Routing.DEFAULT,
                new Settings.Speed(threads, Settings.Speed.NEVER));
    }
}
