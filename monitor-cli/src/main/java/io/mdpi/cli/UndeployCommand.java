package io.mdpi.cli;

import io.mdpi.cli.node.Cluster;
import io.mdpi.cli.node.Deployment;
import io.mdpi.cli.output.Terminal;
import io.mdpi.text.InputException;
import io.mdpi.text.Nearest;
import io.mdpi.text.Printable;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "undeploy",
        description = "Stops a contract on the nodes. The others keep their state.",
        footer = "%nExample: mdpi undeploy withheld_record_sent")
final class UndeployCommand implements Callable<Integer> {
    private final Terminal terminal;

    @Mixin
    private final ClusterOption target = new ClusterOption();

    @Parameters(paramLabel = "NAME")
    private String name = "";

    UndeployCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        Cluster cluster = target.cluster();
        List<Deployment> deployed = cluster.deployments();
        Deployment stopping = deployed.stream()
                .filter(one -> one.name().equals(name))
                .findAny()
                .orElseThrow(() -> new InputException(Printable.excerpt(name) + " is not deployed"
                        + Nearest.hint(
                                name, deployed.stream().map(Deployment::name).toList())));
        cluster.change(
                old -> old.stream().filter(one -> !one.name().equals(name)).toList());
        ClusterOption.waitForAll(cluster, terminal, node -> !node.running().contains(stopping.id()));
        terminal.print("undeployed " + Printable.of(name));
        return ExitCode.NOTHING_FOUND;
    }
}
