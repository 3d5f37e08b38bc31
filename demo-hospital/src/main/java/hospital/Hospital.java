package hospital;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The central site. It knows each patient's doctors, and releases a record once one of them has approved. */
final class Hospital {
    private static final Map<String, List<String>> DOCTORS = Map.of(
            "p1", List.of("clinic-1"),
            "p2", List.of("clinic-1"),
            "p3", List.of("clinic-2"),
            "p4", List.of("clinic-2"),
            "p5", List.of("clinic-1", "clinic-2"),
            "p6", List.of("clinic-2"));
    private static final String LOST_IN_OUTAGE = "p5";

    private final Network network;
    private final boolean fixed;
    private final boolean outage;
    private final Map<String, Boolean> consentCache = new HashMap<>();

    Hospital(Network network, boolean fixed, boolean outage) {
        this.network = network;
        this.fixed = fixed;
        this.outage = outage;
    }

    void start() throws IOException {
        network.serve(
                "hospital",
                Map.of(
                        "record",
                        this::record,
                        "withheld",
                        this::withheld,
                        "greet",
                        all -> network.call("clinic-1", "ping", all)));
    }

    private String record(String patient) {
        if (!isCached(patient)) {
            boolean approved =
                    DOCTORS.getOrDefault(patient, List.of()).stream().anyMatch(doctor -> consult(patient, doctor));
            remember(patient, approved);
        }
        synchronized (this) {
            if (!consentCache.getOrDefault(patient, false)) {
                return "withheld";
            }
            return outage && patient.equals(LOST_IN_OUTAGE) ? "unavailable" : release(patient);
        }
    }

    private synchronized boolean isCached(String patient) {
        return consentCache.containsKey(patient);
    }

    private synchronized void remember(String patient, boolean approved) {
        if (fixed) {
            consentCache.putIfAbsent(patient, approved);
        } else {
            // The bug: an approval that was slow to arrive overwrites a withdrawal that overtook it.
            consentCache.put(patient, approved);
        }
    }

    private synchronized String withheld(String patient) {
        consentCache.put(patient, false);
        return "noted";
    }

    private boolean consult(String patient, String doctor) {
        return network.call(doctor, "consent", patient).equals("approved");
    }

    private String release(String patient) {
        return "record of " + patient;
    }
}
