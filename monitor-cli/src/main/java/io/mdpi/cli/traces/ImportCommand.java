package io.mdpi.cli.traces;

import io.mdpi.cli.common.Converters;
import io.mdpi.cli.common.ExitCode;
import io.mdpi.cli.common.Shutdown;
import io.mdpi.cli.ingest.Follower;
import io.mdpi.cli.ingest.Importer;
import io.mdpi.cli.ingest.LocalNumbers;
import io.mdpi.cli.ingest.Mapping;
import io.mdpi.cli.ingest.Patterns;
import io.mdpi.cli.ingest.Reading;
import io.mdpi.cli.ingest.TimeParser;
import io.mdpi.cli.output.Terminal;
import io.mdpi.text.InputException;
import io.mdpi.text.Nearest;
import io.mdpi.text.Printable;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = "Turns logs into traces: text, JSON Lines, CSV or OpenTelemetry's OTLP JSON.",
        footer = {
            "%nExample: mdpi import orders.csv --out traces --location shop",
            "Example: mdpi import logs/ --out traces --map channel=event --map location=service.name",
            "Example: mdpi import shop.log --out traces --location shop --follow \\",
            "    --pattern '^(?<time>\\S+ \\S+) .* (?<channel>paid|shipped) order (?<id>\\w+)'"
        })
public final class ImportCommand implements Callable<Integer> {
    private final Terminal terminal;
    private final Shutdown shutdown;

    @Parameters(
            paramLabel = "FILE",
            arity = "1..*",
            description = "Files, gzipped or not; folders; or - for standard input.")
    private List<Path> files = new ArrayList<>();

    @Option(names = "--out", required = true, paramLabel = "TRACES")
    private Path out = Path.of("");

    @Option(
            names = "--location",
            paramLabel = "NAME",
            description =
                    "The location of entries that name none. {file} stands for their file's name, up to a dot or a date.")
    private @Nullable String location;

    @Option(
            names = "--pattern",
            paramLabel = "REGEX",
            description =
                    "Reads the lines that match. The groups (?<time>...), (?<channel>...) and (?<location>...) are the "
                            + "entry's, and other named groups its fields. Of several, the first that matches counts.")
    private List<String> patterns = new ArrayList<>();

    @Option(
            names = "--channel",
            paramLabel = "NAME",
            description =
                    "The channel of entries that name none; or one for each pattern without that group, in order.")
    private List<String> channels = new ArrayList<>();

    @Option(
            names = "--map",
            paramLabel = "NAME=KEY",
            description =
                    "Takes the channel, time, location or a field from a column or a JSON key, such as id=order.id.")
    private Map<String, String> mapping = new LinkedHashMap<>();

    @Option(names = "--fields", paramLabel = "NAME", split = ",", description = "Keeps only these fields.")
    private List<String> fields = new ArrayList<>();

    @Option(names = "--strict", description = "Refuses a line that gives no entry, instead of counting it.")
    private boolean strict;

    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "Such as windows-1252. Default: UTF-8, -16 or -32.")
    private @Nullable String encoding;

    @Option(
            names = "--decimal",
            paramLabel = "MARK",
            description = "point, comma or none, for numbers such as 1,234. Default: what their column shows.")
    private LocalNumbers.@Nullable Decimal decimal;

    @Option(names = "--follow", description = "Goes on as the log grows and is rotated, for a live monitor.")
    private boolean follow;

    @Option(
            names = "--delay",
            paramLabel = "DURATION",
            converter = Converters.Nanos.class,
            description = "With --follow, how long lines are held back to be put in order (default: 1s).")
    private @Nullable Long delay;

    @Option(
            names = "--expect",
            paramLabel = "LOCATION",
            split = ",",
            description = "With --follow, locations that monitors must wait for though they have no line yet.")
    private List<String> expected = new ArrayList<>();

    @Option(
            names = "--date",
            paramLabel = "DAY",
            description = "The day on which the log begins, such as 2026-01-05, for times without a year or a date.")
    private @Nullable String firstDay;

    @Option(
            names = "--zone",
            paramLabel = "ZONE",
            description = "The zone of times that name none, such as Europe/Malta (default: UTC).")
    private @Nullable ZoneId zone;

    @Option(names = "--date-order", paramLabel = "ORDER", description = "dmy or mdy, for dates such as 01/02/2026.")
    private TimeParser.@Nullable DateOrder dateOrder;

    @Option(
            names = "--time-unit",
            paramLabel = "UNIT",
            description = "s, ms, us or ns, for times that are plain numbers. Default: what their size shows.")
    private TimeParser.@Nullable Unit unit;

    public ImportCommand(Terminal terminal, Shutdown shutdown) {
        this.terminal = terminal;
        this.shutdown = shutdown;
    }

    @Override
    public Integer call() throws IOException {
        if (!follow && (delay != null || !expected.isEmpty())) {
            throw new InputException("--delay and --expect go with --follow");
        }
        Reading reading = reading();
        SortedMap<String, Long> counts;
        if (follow) {
            shutdown.intercept();
            long nanos = delay == null ? TimeUnit.SECONDS.toNanos(1) : delay;
            counts =
                    new Follower(reading, new Traces(out), nanos, terminal, shutdown::isRequested).run(files, expected);
        } else {
            counts = new Importer(reading, new Traces(out), terminal).run(files);
        }
        terminal.note("imported "
                + counts.values().stream().mapToLong(Long::longValue).sum() + " entries into " + out + ": "
                + counts.entrySet().stream()
                        .limit(20)
                        .map(count -> count.getKey() + " " + count.getValue())
                        .collect(Collectors.joining(", "))
                + (counts.size() > 20 ? ", ..." : ""));
        return ExitCode.NOTHING_FOUND;
    }

    private Reading reading() {
        Set<String> told = new HashSet<>();
        Consumer<String> notes = note -> {
            if (told.add(note)) {
                terminal.note(Printable.of(note));
            }
        };
        if (channels.stream().anyMatch(String::isBlank)) {
            throw new InputException("--channel needs a name");
        }
        Mapping keys = new Mapping(mapping, fields, channels.size() == 1 ? channels.get(0) : null);
        return new Reading(
                location == null ? null : Locations.checked(location),
                new Patterns(patterns, channels, keys),
                keys,
                new TimeParser(zone, dateOrder, unit, notes),
                day(),
                charset(),
                decimal,
                strict,
                notes);
    }

    private @Nullable LocalDate day() {
        try {
            return firstDay == null ? null : LocalDate.parse(firstDay);
        } catch (DateTimeParseException e) {
            throw new InputException(
                    "--date: expected a day such as 2026-01-05, found " + Printable.excerpt(e.getParsedString()));
        }
    }

    private @Nullable Charset charset() {
        String name = encoding;
        if (name == null) {
            return null;
        }
        try {
            return Charset.forName(name);
        } catch (IllegalArgumentException e) {
            throw new InputException("--encoding: unknown encoding " + Printable.excerpt(name)
                    + Nearest.hint(name, Charset.availableCharsets().keySet()));
        }
    }
}
