package io.mdpi.cli.monitoring;

import io.mdpi.cli.common.Converters;
import io.mdpi.node.run.EngineSettings;
import io.mdpi.runtime.api.Policy;
import io.mdpi.runtime.api.Settings;
import io.mdpi.text.InputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How the engine of {@code replay}, {@code monitor} and {@code node} runs. */
final class EngineOptions {
    @Option(
            names = "--skew",
            paramLabel = "DURATION",
            converter = Converters.Nanos.class,
            description =
                    "The most that two locations' clocks may differ. Default: 0 on one host or in one import, else 100ms.")
    private @Nullable Long skew;

    @Option(
            names = "--max-waiting",
            paramLabel = "N",
            description = "The most monitors that may wait at a location (default 1000000). Passing it is reported.")
    private int maxWaiting = Settings.DEFAULT_MAX_WAITING;

    @Option(
            names = "--max-steps",
            paramLabel = "N",
            description = "The most steps that a hand-written program may take in a burst (default 5000000).")
    private long maxSteps = Settings.DEFAULT_MAX_STEPS;

    @Option(
            names = "--max-past",
            paramLabel = "SIZE",
            converter = Converters.Bytes.class,
            description = "The most disk for what is kept of entries after they have been read (default 1g).")
    private long maxPast = Settings.DEFAULT_MAX_PAST;

    @Option(
            names = "--threads",
            paramLabel = "N",
            description =
                    "How many threads share the contracts, by key or by contract (default 1). The limits above hold for each.")
    private int threads = 1;

    Settings settings(LiveOptions.From from, Policy policy) {
        if (maxWaiting < 1 || maxSteps < 1) {
            throw new InputException((maxWaiting < 1 ? "--max-waiting" : "--max-steps") + " must be 1 or more");
        }
        if (threads < 1 || threads > Settings.Speed.MAX_THREADS) {
            throw new InputException(
                    "--threads must be from 1 to " + Settings.Speed.MAX_THREADS + ", but is " + threads);
        }
        return EngineSettings.of(skew, from == LiveOptions.From.NOW, maxWaiting, maxSteps, maxPast, policy, threads);
    }
}
