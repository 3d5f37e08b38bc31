package io.mdpi.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.storage.Folders;
import io.mdpi.trace.Shape;
import io.mdpi.trace.TraceWriter;
import io.mdpi.trace.Traces;
import io.mdpi.trace.Value;
import io.mdpi.trace.VectorClock;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImportTest {
    private static final String EXPECTED = """
            {"location":"shop","index":0,"time":"2026-01-15T09:00:00Z","channel":"pay","fields":{"id":"é, 1","amount":9.50},"clock":{}}
            {"location":"shop","index":1,"time":"2026-01-15T21:00:01.250Z","channel":"ship","fields":{"id":"007"},"clock":{}}
            """;

    @TempDir
    Path folder;

    private Outcome importing(byte[] content, String... options) throws IOException {
        Path file = Files.write(folder.resolve("log"), content);
        return Outcome.of(
                Stream.concat(Stream.of("import", file, "--out", folder.resolve("out")), Arrays.stream(options))
                        .toArray());
    }

    private String dumped(String content, String... options) throws IOException {
        importing(content.getBytes(UTF_8), options).exits(0);
        return dump();
    }

    private String dump() {
        return Outcome.of("dump", folder.resolve("out"), "--format", "jsonl")
                .exits(0)
                .out();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                EXPECTED,
                "{\"Channel\":\"ship\",\"time\":1768510801250,\"fields\":{\"id\":\"007\"}}\n\n {\"channel\":\"pay\",\"time\":1768467600,\"fields\":{\"id\":\"é, 1\",\"amount\":9.50}}",
                "time,channel,id,amount\n2026-01-15 09:00,pay,\"é, 1\",9.50\n\"Jan 15, 2026 9:00:01.25 PM\",ship,007,\n",
                "Orders, January\n;;;\nTIMESTAMP; CHANNEL; ID; AMOUNT;\n15.01.2026 21:00:01,25; ship; 007\n\n;;;\n15/01/2026 10:00:00 +01:00; pay; é, 1; 9.50;\n",
                "Date,Time,Channel,ID,Amount\n2026-01-15,09:00:00,pay,\"é, 1\",9.50\n2026-01-15,21:00:01.25,ship,007,",
                "sep=\t\nLocation\tIndex\tTime\tChannel\tId\tAmount\nshop\t1\t1768510801.25\tship\t007\nshop\t0\tThu, 15 Jan 2026 09:00:00 GMT\tpay\té, 1\t9.50"
            })
    void shouldReadOneLogHoweverItWasSaved(String log) throws IOException {
        for (byte[] saved : List.of(
                log.getBytes(UTF_8),
                ("\uFEFF" + log).getBytes(UTF_8),
                log.replace("\n", "\r\n").getBytes(StandardCharsets.UTF_16))) {
            importing(saved, "--location", "shop").exits(0);

            assertThat(dump()).isEqualTo(EXPECTED);
            Folders.deleteTree(folder.resolve("out"));
        }
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            1768467600,          2026-01-15T09:00:00Z
            1768467600190,       2026-01-15T09:00:00.190Z
            1768467600190001,    2026-01-15T09:00:00.190001Z
            1768467600190001002, 2026-01-15T09:00:00.190001002Z
            0001768467600,       2026-01-15T09:00:00Z
            7258118399,          2199-12-31T23:59:59Z
            """)
    void shouldTellTheUnitOfATimeByItsSize(String number, String time) throws IOException {
        assertThat(dumped("time,channel\n" + number + ",a\n", "--location", "x"))
                .contains('"' + time + '"');
    }

    @Test
    void shouldSplitALineAlikeWithAndWithoutQuotes() throws IOException {
        assertThat(dumped("a, x y\u00A0,,\t7 ,\n\"a\", x y\u00A0,,\t7 ,\n".repeat(2), "--location", "x")
                        .lines())
                .hasSize(4)
                .allMatch(line -> line.contains("{\"arg0\":\"x y\",\"arg1\":\"\",\"arg2\":7}"));
    }

    @Test
    void shouldKeepTheLineOrderOfAHeaderlessTable() throws IOException {
        assertThat(dumped("open,\"a\"\"\nb\"\nerror,,\nrename,x,channel\n", "--location", "rover")
                        .lines()
                        .map(line -> line.replaceAll(".*\"channel\":|,\"clock.*", "")))
                .containsExactly(
                        "\"open\",\"fields\":{\"arg0\":\"a\\\"\\nb\"}",
                        "\"error\",\"fields\":{}",
                        "\"rename\",\"fields\":{\"arg0\":\"x\",\"arg1\":\"channel\"}");
    }

    @Test
    void shouldTakeOptionsForWhatIsAmbiguous() throws IOException {
        assertThat(dumped(
                        "time,channel\n01/02/2026 10:00,a\n5,b\n",
                        "--location",
                        "x",
                        "--date-order",
                        "mdy",
                        "--zone",
                        "Europe/Malta",
                        "--time-unit",
                        "ms"))
                .contains("2026-01-02T09:00:00Z", "1970-01-01T00:00:00.005Z");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {"channel":"a"}~{"channel":"a"                     | :2: this is not valid JSON
            [{"channel":"a"}]                                  | :1: expected a JSON object on each line
            {"channel":"a","feilds":{}}                        | :1: unknown key "feilds"; the nearest is "fields"
            {"channel":"a","fields":{"x":[1]}}                 | :1: "x" must be text, a number
            {"channel":"a","fields":{"x":1,"x":2}}             | Duplicate field
            {"fields":{}}                                      | :1: this entry has no channel
            {"channel":"a","location":"../up"}                 | :1: the location name "../up"
            {"channel":"a","clock":{"y":-1}}                   | :1: expected a whole number from 0
            {"channel":"a","trace":"x1"}                       | :1: expected up to 16 hexadecimal digits
            {"channel":"a","traces":{"y":"1"}}                 | :1: "y" is under "traces" or "recreated", but has no count
            {"channel":"a","trace":"1"}~{"channel":"a","trace":"2"} | :2: the trace of x is begun again here
            {"record":"gap","time":"2026-01-01","cause":"the trace was deleted and begun again"} | :1: the trace of x is begun again
            index,channel~0,a~2,a                              | :3: x has index 2, but no index 1
            index,channel~0,a~0,a                              | :3: x has index 0 twice
            index,time,channel~0,2026-01-02,a~1,2026-01-01,a   | :3: by its index this entry comes after line 2
            time,channel~2026-01-01,a~,b                       | :3: the entry on line 3 has no time
            time,channel~01/02/2026,a                          | :2: the date in "01/02/2026" could have its day or its month first
            time,channel~46027.375,a                           | :2: the time "46027.375" could count anything
            time,channel~2026-02-30,a                          | :2: the time "2026-02-30" does not exist
            time,channel~2300-01-01,a                          | :2: the time "2300-01-01" is outside
            time,channel~7258118400,a                          | :2: the time "7258118400" is outside
            time,channel~9999999999999999999,a                 | :2: the time "9999999999999999999" does not exist
            time,channel~17684676001,a                         | :2: the time "17684676001" could count anything
            time,channel~noon,a                                | :2: expected a time
            channel,id~a,1,2                                   | :2: cell 3, "2", has no name
            channel,id~a,"1~b,2                                | :2: a quote is never closed
            channel,id,id~a,1,2                                | :1: two columns are named "id"
            time,event~2026-01-01,a                            | :1: this looks like a header, but has no column "channel"
            ~~                                                 | is empty
            """)
    void shouldNameTheLineAndLeaveNothingBehind(String log, String message) throws IOException {
        assertThat(importing(log.replace('~', '\n').getBytes(UTF_8), "--location", "x")
                        .exits(2)
                        .err())
                .contains(message);
        assertThat(folder.resolve("out")).doesNotExist();
    }

    @Test
    void shouldRefuseDurationsWithoutTimesAndWarnOfPositionsInIrregularRows() throws IOException {
        dumped("channel,id,note\nack,1,\nack,2,b\n", "--location", "x");
        Path contract = folder.resolve("c");

        assertThat(Outcome.of(
                                "replay",
                                folder.resolve("out"),
                                "--contracts",
                                Files.writeString(contract, "contract c: never ack(id: _)@x{2} within 1s"))
                        .exits(2)
                        .err())
                .contains("had no times");
        assertThat(Outcome.of(
                                "replay",
                                folder.resolve("out"),
                                "--contracts",
                                Files.writeString(contract, "contract c: never ack(3, _)@x"))
                        .exits(0)
                        .err())
                .contains("differ in their fields, (id) and (id, note)");
    }

    @Test
    void shouldRefuseToImportOverATrace() throws IOException {
        dumped(EXPECTED);

        assertThat(importing(EXPECTED.getBytes(UTF_8)).exits(2).err()).contains("already has a trace of shop");
        assertThat(dump()).isEqualTo(EXPECTED);
    }

    @Test
    void shouldKeepGapsEndsAndClocksThroughDumpAndImport() throws IOException {
        Traces original = new Traces(folder.resolve("original"));
        Shape empty = new Shape("a", List.of(), "Shop#a()");
        try (TraceWriter x = original.write("x", 1);
                TraceWriter y = original.write("y", 2)) {
            x.skipTo(5);
            x.append(1_000, empty, List.of(), VectorClock.EMPTY);
            x.append(
                    900_000_000,
                    new Shape("a", List.of("v"), ""),
                    List.of(Value.UNREADABLE),
                    new VectorClock(new TreeMap<>(Map.of("y", 1L))));
            x.append(2_000_000_000, empty, List.of(), VectorClock.EMPTY);
            x.append(4_000_000_000L, empty, List.of(), VectorClock.EMPTY);
            y.append(2_000, new Shape("b", List.of(), ""), List.of(), VectorClock.EMPTY);
            y.gap(500_000_000, 3, "full");
            y.heartbeat(600_000_000);
            y.heartbeat(4_000_000_000L);
        }
        Path contract = Files.writeString(folder.resolve("c"), "contract c: never a()@x . not b()@y for 1s");
        String all = Outcome.of("dump", original.root(), "--format", "jsonl", "--all")
                .exits(0)
                .out();
        dumped(all);
        Function<Path, String> verdicts =
                traces -> Outcome.of("replay", traces, "--contracts", contract, "--format", "jsonl")
                        .exits(1)
                        .out();

        assertThat(verdicts.apply(folder.resolve("out")))
                .isEqualTo(verdicts.apply(original.root()))
                .contains("violation", "gap", "pending");
        assertThat(Outcome.of("dump", folder.resolve("out"), "--format", "jsonl", "--all")
                        .out())
                .isEqualTo(all);
    }
}
