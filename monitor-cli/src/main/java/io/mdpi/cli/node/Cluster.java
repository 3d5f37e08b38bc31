package io.mdpi.cli.node;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.storage.Folders;
import io.mdpi.storage.ProcessLock;
import io.mdpi.text.InputException;
import io.mdpi.trace.Locations;
import io.mdpi.trace.Traces;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/** The shared files of the nodes of one traces folder. */
public final class Cluster {
    private static final int VERSION = 1;
    private static final int LOCK_ATTEMPTS = 100;
    private static final ObjectMapper JSON =
            new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    private final Traces traces;
    private final Path folder;

    /** The stored form of the deployments; a file's text stands once for its whole group. */
    record Stored(int format, List<Deployment> deployments, Map<String, String> texts) {}

    public Cluster(Traces traces) {
        this.traces = traces;
        folder = traces.root().resolve(".mdpi");
    }

    public Traces traces() {
        return traces;
    }

    public List<Deployment> deployments() throws IOException {
        Path file = deploymentsFile();
        if (!Files.exists(file)) {
            return List.of();
        }
        try {
            JsonNode tree = JSON.readTree(Files.readAllBytes(file));
            DamagedDataException.requireVersion(
                    file + ": deployment", tree.path("format").asLong(), VERSION);
            Stored stored = JSON.treeToValue(tree, Stored.class);
            return stored.deployments().stream()
                    .map(one -> withText(one, stored.texts().getOrDefault(one.group(), "")))
                    .toList();
        } catch (JsonProcessingException e) {
            throw new DamagedDataException(file + " is damaged: " + e.getOriginalMessage());
        }
    }

    /** Changes the deployments in one step, while no other command does. */
    public void change(UnaryOperator<List<Deployment>> change) throws IOException {
        Folders.createPrivate(folder);
        for (int attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
            try (ProcessLock lock = ProcessLock.tryAcquire(folder.resolve("deployments.lock"))) {
                if (lock != null) {
                    List<Deployment> changed = change.apply(deployments());
                    Map<String, String> texts = new TreeMap<>();
                    changed.forEach(one -> texts.put(one.group(), one.contracts()));
                    Folders.writeAtomically(
                            deploymentsFile(),
                            JSON.writeValueAsString(new Stored(
                                    VERSION,
                                    changed.stream()
                                            .map(one -> withText(one, ""))
                                            .toList(),
                                    texts)));
                    return;
                }
            }
        }
        throw new IOException("another command keeps the deployments of " + traces.root() + " locked");
    }

    private static Deployment withText(Deployment one, String contracts) {
        return new Deployment(one.id(), one.group(), one.name(), one.monitors(), one.file(), contracts);
    }

    /** Something that differs after each change of the deployments, and is cheap to get. */
    public Object revision() throws IOException {
        try {
            BasicFileAttributes file = Files.readAttributes(deploymentsFile(), BasicFileAttributes.class);
            return Arrays.asList(file.fileKey(), file.lastModifiedTime(), file.size());
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }

    /** Makes this process the location's only node. */
    public ProcessLock join(String location) throws IOException {
        Folders.createPrivate(folder.resolve("nodes"));
        ProcessLock lock = ProcessLock.tryAcquire(nodeFile(location, ".lock"));
        if (lock == null) {
            throw new InputException("a node for " + location + " is already running in " + traces.root());
        }
        return lock;
    }

    public void publish(String location, NodeStatus status) throws IOException {
        Folders.writeAtomically(nodeFile(location, ".json"), JSON.writeValueAsString(status));
    }

    /** The last status of every node that has ever run here, by location. */
    public SortedMap<String, NodeStatus> nodes() throws IOException {
        SortedMap<String, NodeStatus> nodes = new TreeMap<>();
        for (String name : Folders.names(folder.resolve("nodes"))) {
            if (name.endsWith(".json")) {
                String location = Locations.fromFlatName(name.substring(0, name.length() - ".json".length()));
                nodes.put(location, JSON.readValue(Files.readAllBytes(nodeFile(location, ".json")), NodeStatus.class));
            }
        }
        return nodes;
    }

    public SortedMap<String, NodeStatus> runningNodes() throws IOException {
        SortedMap<String, NodeStatus> nodes = nodes();
        nodes.keySet().removeIf(location -> !ProcessLock.isHeld(nodeFile(location, ".lock")));
        return nodes;
    }

    /** The folder of a location's incoming queues, one for each sender. */
    Path inbox(String location) {
        return folder.resolve("mail").resolve(Locations.flatName(Locations.checked(location)));
    }

    private Path nodeFile(String location, String suffix) {
        return folder.resolve("nodes").resolve(Locations.flatName(location) + suffix);
    }

    private Path deploymentsFile() {
        return folder.resolve("deployments.json");
    }
}
