package io.mdpi.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The rules of docs/architecture.md for the runtime, held against its compiled classes. */
class LayersTest {
    private static final Path CLASSES = Path.of("target", "classes");
    private static final List<String> LAYERS = Stream.of(
                    "past",
                    "history",
                    "runtime.api",
                    "runtime.total",
                    "runtime.code",
                    "runtime.split",
                    "runtime.prefilter",
                    "runtime.state",
                    "runtime.match",
                    "runtime.discovery",
                    "runtime.transport",
                    "runtime.routing",
                    "runtime")
            .map(name -> "io.mdpi." + name)
            .toList();

    @Test
    void shouldUseOnlyLowerLayers() {
        StringWriter out = new StringWriter();
        ToolProvider.findFirst("jdeps")
                .orElseThrow()
                .run(new PrintWriter(out), new PrintWriter(out), "-verbose:package", CLASSES.toString());
        List<MatchResult> uses = Pattern.compile(
                        "(?m)^ +(io\\.mdpi\\.(?:runtime|history|past)\\S*) +-> +(io\\.mdpi\\.runtime\\S*) ")
                .matcher(out.toString())
                .results()
                .toList();

        assertThat(uses)
                .isNotEmpty()
                .allSatisfy(use -> assertThat(LAYERS.indexOf(use.group(2)))
                        .as(use.group())
                        .isBetween(0, LAYERS.indexOf(use.group(1)) - 1));
    }

    @Test
    void shouldHaveNoFieldThatAnotherClassCouldWrite() throws Exception {
        assertThat(fieldsOf(LAYERS))
                .isNotEmpty()
                .allMatch(field -> (field.getModifiers() & (Modifier.PRIVATE | Modifier.FINAL)) != 0);
    }

    @Test
    void shouldKeepNoStateInCompiledCode() throws Exception {
        assertThat(fieldsOf(List.of("io.mdpi.runtime.code")))
                .filteredOn(field -> !field.getDeclaringClass().getName().contains(".Compiler"))
                .isNotEmpty()
                .allMatch(field -> Modifier.isFinal(field.getModifiers()));
    }

    private static List<Field> fieldsOf(List<String> packages) throws IOException, ClassNotFoundException {
        List<Field> fields = new ArrayList<>();
        for (String name : packages) {
            try (Stream<Path> files = Files.list(CLASSES.resolve(name.replace('.', '/')))) {
                for (Path file : files.filter(Files::isRegularFile).toList()) {
                    fields.addAll(List.of(Class.forName(
                                    name + "." + file.getFileName().toString().replace(".class", ""))
                            .getDeclaredFields()));
                }
            }
        }
        return fields;
    }
}
