package hospital;

import java.util.List;

/** The nurse's handheld device. It asks for the record of each patient on the ward. */
final class Nurse {
    private static final List<String> WARD = List.of("p1", "p2", "p3", "p4", "p5", "p6");
    private static final long HANDOVER_MILLIS = 3500;

    private final Network network;

    Nurse(Network network) {
        this.network = network;
    }

    void doRound() {
        // Everyone is up, and has met, before the round begins.
        List.of("hospital", "clinic-1", "clinic-2").forEach(service -> network.call(service, "greet", "all"));
        for (String patient : WARD) {
            String answer = request(patient);
            if (answer.startsWith("record")) {
                display(patient, answer);
            } else {
                System.out.println("nurse: " + patient + " is " + answer);
            }
        }
        Network.pause(HANDOVER_MILLIS);
    }

    private String request(String patient) {
        return network.call("hospital", "record", patient);
    }

    private void display(String patient, String record) {
        System.out.println("nurse: " + patient + " shows the " + record);
    }
}
