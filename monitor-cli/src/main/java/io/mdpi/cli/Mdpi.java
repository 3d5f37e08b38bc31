package io.mdpi.cli;

import io.mdpi.cli.attach.AttachCommand;
import io.mdpi.cli.attach.DetachCommand;
import io.mdpi.cli.attach.FindCommand;
import io.mdpi.cli.attach.WatchCommand;
import io.mdpi.cli.cluster.DeployCommand;
import io.mdpi.cli.cluster.ForgetCommand;
import io.mdpi.cli.cluster.KeygenCommand;
import io.mdpi.cli.cluster.TopicsCommand;
import io.mdpi.cli.cluster.UndeployCommand;
import io.mdpi.cli.cluster.VerdictsCommand;
import io.mdpi.cli.common.ExitCode;
import io.mdpi.cli.common.Shutdown;
import io.mdpi.cli.contracts.CalculusCommand;
import io.mdpi.cli.contracts.CheckCommand;
import io.mdpi.cli.contracts.CompileCommand;
import io.mdpi.cli.contracts.InitCommand;
import io.mdpi.cli.contracts.LearnCommand;
import io.mdpi.cli.monitoring.MonitorCommand;
import io.mdpi.cli.monitoring.NodeCommand;
import io.mdpi.cli.monitoring.ReplayCommand;
import io.mdpi.cli.output.Terminal;
import io.mdpi.cli.traces.DumpCommand;
import io.mdpi.cli.traces.ImportCommand;
import io.mdpi.cli.traces.StatusCommand;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.text.InputException;
import io.mdpi.text.Nearest;
import io.mdpi.text.Printable;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point. It turns every failure into a message and an exit code. */
@Command(
        name = "mdpi",
        description = "Checks contracts that span Java services, against what the MDPi agent records.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Mdpi.Version.class,
        footer =
                "%nExit codes: 0 nothing found, 1 a violation, 2 bad usage or input, 3 inconclusive, 4 any other failure.")
public final class Mdpi {
    /** In the order of the help. */
    private static final List<String> COMMANDS = List.of(
            "attach",
            "detach",
            "learn",
            "find",
            "watch",
            "init",
            "check",
            "compile",
            "monitor",
            "replay",
            "node",
            "deploy",
            "undeploy",
            "forget",
            "verdicts",
            "keygen",
            "topics",
            "status",
            "dump",
            "import",
            "calculus",
            "completion");

    private Mdpi() {}

    public static void main(String[] arguments) {
        // Chronicle would otherwise take settings from a system.properties in the working folder.
        System.setProperty("system.properties", "mdpi-reads-no-such-file");
        System.setProperty("chronicle.disk.monitor.disable", "true");
        // No option has such a type, and picocli would load them all.
        System.setProperty("picocli.converters.excludes", "java.sql.*");
        Terminal terminal = new Terminal(
                new FileOutputStream(FileDescriptor.out), new FileOutputStream(FileDescriptor.err), traits());
        Shutdown shutdown = Shutdown.onSignal();
        shutdown.exit(run(terminal, shutdown, arguments));
    }

    // Java cannot tell which streams are terminals, so the launcher says.
    private static Set<Terminal.Trait> traits() {
        String terminals = System.getProperty("mdpi.terminals", "");
        boolean colour =
                System.getenv().getOrDefault("NO_COLOR", "").isEmpty() && !"dumb".equals(System.getenv("TERM"));
        Set<Terminal.Trait> traits = new HashSet<>();
        if (terminals.contains("2")) {
            traits.add(Terminal.Trait.PROGRESS);
        }
        if (terminals.contains("2") && colour) {
            traits.add(Terminal.Trait.COLOUR_ERR);
        }
        if (terminals.contains("1") && colour) {
            traits.add(Terminal.Trait.COLOUR_OUT);
        }
        return traits;
    }

    static int run(Terminal terminal, Shutdown shutdown, String... arguments) {
        CommandLine line = new CommandLine(new Mdpi());
        // Picocli reads each command by reflection, and all of them would take a fifth of a short run.
        boolean needsOne =
                arguments.length > 0 && COMMANDS.contains(arguments[0]) && !arguments[0].equals("completion");
        for (String name : needsOne ? List.of(arguments[0]) : COMMANDS) {
            line.addSubcommand(command(name, terminal, shutdown));
        }
        line.setColorScheme(CommandLine.Help.defaultColorScheme(
                        terminal.has(Terminal.Trait.COLOUR_OUT) ? CommandLine.Help.Ansi.ON : CommandLine.Help.Ansi.OFF))
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setUsageHelpWidth(110)
                .setOut(terminal.helpWriter())
                .setParameterExceptionHandler((mistake, given) -> refuse(terminal, mistake))
                .setExecutionExceptionHandler((failure, command, parsed) -> fail(terminal, failure));
        try {
            if (arguments.length == 0) {
                terminal.note(line.getUsageMessage(CommandLine.Help.Ansi.OFF));
                return ExitCode.BAD_INPUT;
            }
            int code = line.execute(arguments);
            terminal.flush();
            return code;
        } catch (RuntimeException | Error failure) {
            return fail(terminal, failure);
        }
    }

    private static Object command(String name, Terminal terminal, Shutdown shutdown) {
        return switch (name) {
            case "attach" -> new AttachCommand(terminal);
            case "detach" -> new DetachCommand(terminal);
            case "learn" -> new LearnCommand(terminal);
            case "find" -> new FindCommand(terminal);
            case "watch" -> new WatchCommand(terminal, shutdown);
            case "init" -> new InitCommand(terminal);
            case "check" -> new CheckCommand(terminal);
            case "compile" -> new CompileCommand(terminal);
            case "monitor" -> new MonitorCommand(terminal, shutdown);
            case "replay" -> new ReplayCommand(terminal);
            case "node" -> new NodeCommand(terminal, shutdown);
            case "deploy" -> new DeployCommand(terminal);
            case "undeploy" -> new UndeployCommand(terminal);
            case "forget" -> new ForgetCommand(terminal);
            case "verdicts" -> new VerdictsCommand(terminal, shutdown);
            case "keygen" -> new KeygenCommand(terminal);
            case "topics" -> new TopicsCommand(terminal);
            case "status" -> new StatusCommand(terminal);
            case "dump" -> new DumpCommand(terminal, shutdown);
            case "import" -> new ImportCommand(terminal, shutdown);
            case "calculus" -> new CalculusCommand(terminal);
            case "completion" -> new CompletionCommand(terminal);
            default -> throw new IllegalArgumentException(name);
        };
    }

    private static int refuse(Terminal terminal, CommandLine.ParameterException mistake) {
        CommandLine command = mistake.getCommandLine();
        String message = String.valueOf(mistake.getMessage()).replaceFirst("^Invalid value for option '(\\S+)'", "$1");
        if (mistake instanceof CommandLine.UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            // The word may be a webhook's address, with its password.
            String word = unmatched.getUnmatched().get(0).replaceFirst("(?s)://.*@", "://");
            Set<String> known = word.startsWith("-")
                    ? command.getCommandSpec().optionsMap().keySet()
                    : command.getSubcommands().keySet();
            message = "unexpected " + Printable.excerpt(word) + Nearest.hint(word, known);
        }
        terminal.note("mdpi: " + message + "\nSee: " + command.getCommandSpec().qualifiedName() + " --help");
        return ExitCode.BAD_INPUT;
    }

    private static int fail(Terminal terminal, Throwable failure) {
        if (failure instanceof Terminal.OutputClosed) {
            return ExitCode.FAILURE;
        } else if (failure instanceof InputException || failure instanceof DamagedDataException) {
            terminal.note("mdpi: " + failure.getMessage());
            return ExitCode.BAD_INPUT;
        } else if (failure instanceof IOException || failure instanceof UncheckedIOException) {
            terminal.note("mdpi: " + InputException.describe(failure));
        } else if (failure instanceof OutOfMemoryError) {
            terminal.note("mdpi: out of memory; give it more with MDPI_JAVA_OPTS=-Xmx4g, or lower --max-waiting");
        } else {
            StringWriter trace = new StringWriter();
            failure.printStackTrace(new PrintWriter(trace));
            terminal.note("mdpi: internal error: " + trace.toString().replace("\t", "    "));
        }
        return ExitCode.FAILURE;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"mdpi " + Mdpi.class.getPackage().getImplementationVersion()};
        }
    }
}
