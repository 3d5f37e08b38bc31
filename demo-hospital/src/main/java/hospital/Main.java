package hospital;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Starts one service of the hospital: {@code nurse|hospital|clinic-1|clinic-2 PORTS_FOLDER [--fixed] [--outage]}. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) throws IOException {
        if (arguments.length < 2) {
            System.err.println("usage: nurse|hospital|clinic-1|clinic-2 PORTS_FOLDER [--fixed] [--outage]");
            System.exit(2);
        }
        Network network = new Network(Path.of(arguments[1]));
        List<String> switches = List.of(arguments);
        switch (arguments[0]) {
            case "nurse" -> new Nurse(network).doRound();
            case "hospital" ->
                new Hospital(network, switches.contains("--fixed"), switches.contains("--outage")).start();
            default -> new Clinic(network, arguments[0]).start();
        }
    }
}
