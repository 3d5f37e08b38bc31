package hospital;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A doctor's private system. It approves access, and tells the hospital when a patient withdraws consent. */
final class Clinic {
    private static final Map<String, Set<String>> PATIENTS =
            Map.of("clinic-1", Set.of("p1", "p2"), "clinic-2", Set.of("p3", "p4", "p5", "p6"));

    /** Patients who think again, so many milliseconds after they are asked. Whether that is in time is a race. */
    private static final Map<String, Integer> SECOND_THOUGHTS = Map.of("p2", 0, "p4", 50, "p6", 900);

    private static final long SLOW_LINE_MILLIS = 400;

    private final Network network;
    private final String name;

    Clinic(Network network, String name) {
        this.network = network;
        this.name = name;
    }

    void start() throws IOException {
        network.serve(name, Map.of("consent", this::consent, "greet", all -> network.call("hospital", "ping", all)));
    }

    private String consent(String patient) {
        if (!PATIENTS.getOrDefault(name, Set.of()).contains(patient)) {
            return "no opinion";
        }
        String answer = approve(patient);
        Integer delay = SECOND_THOUGHTS.get(patient);
        if (delay != null) {
            CompletableFuture.delayedExecutor(delay, TimeUnit.MILLISECONDS).execute(() -> withhold(patient));
        }
        Network.pause(SLOW_LINE_MILLIS);
        return answer;
    }

    private String approve(String patient) {
        System.out.println(name + ": approves " + patient);
        return "approved";
    }

    /** Once this returns, the hospital knows, and must release nothing more. */
    private void withhold(String patient) {
        network.call("hospital", "withheld", patient);
        System.out.println(name + ": withholds " + patient);
    }
}
