package io.mdpi.runtime.state;

import static java.util.Objects.requireNonNull;

import io.mdpi.history.Encoding;
import io.mdpi.history.Stamp;
import io.mdpi.runtime.api.Doubt;
import io.mdpi.runtime.api.Journey;
import io.mdpi.runtime.api.Verdict;
import io.mdpi.runtime.code.Channel;
import io.mdpi.runtime.code.Op;
import io.mdpi.runtime.code.Slots;
import io.mdpi.runtime.total.Tally;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import io.mdpi.storage.DamagedDataException;
import io.mdpi.trace.Value;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A monitor as bytes: its program's id, its operation's number, and data. Never code, and never an entry's other fields. */
public final class MonitorCodec {
    private static final int TEXT = 0;
    private static final int POSITION = 1;
    private static final int POSITION_IN_WITNESS = 2;
    private static final int CHANNEL = 3;
    private static final int NUMBER = 4;
    private static final int TALLY = 5;
    private static final int LATE_POSITION = 6;

    /** Finds a program by its id; null when it does not run here. */
    public interface ProgramFinder {
        @Nullable
        RunningProgram find(String id);
    }

    private MonitorCodec() {}

    public static void write(BytesOut out, Monitor monitor) {
        write(out, monitor, monitor.index());
    }

    /** As if it had read on up to this index. */
    public static void write(BytesOut out, Monitor monitor, long index) {
        Op.Header op = monitor.op().header();
        Verdict.Reason doubt = monitor.doubt();
        out.text(monitor.program().code().id())
                .varint(op.number())
                .text(monitor.location())
                .varint(index);
        out.text(doubt == null ? "" : doubt.name()).varint(monitor.steps());
        monitor.journey().write(out);
        monitor.evidence().write(out.text(monitor.causeOfDoubt()));
        Stamp.writeNullable(out, monitor.cleared());
        Witness witness = monitor.witness();
        List<Stamp> read =
                witness == null ? List.of() : witness.length() == 1 ? List.of(witness.last()) : witness.stamps();
        out.varint(witness == null ? 0 : witness.omitted()).varint(read.size());
        for (int i = 0; i < read.size(); i++) {
            read.get(i).write(out);
        }
        for (int i = 0; i < op.live().size(); i++) {
            Object value = requireNonNull(monitor.get(op.live().get(i)));
            int inWitness = value instanceof Stamp ? read.indexOf(value) : -1;
            if (value instanceof Stamp stamp && stamp.lateSince() != null) {
                stamp.write(out.u8(LATE_POSITION));
                stamp.earliest().write(out);
            } else if (inWitness >= 0) {
                out.u8(POSITION_IN_WITNESS).varint(inWitness);
            } else if (value instanceof Stamp stamp) {
                stamp.write(out.u8(POSITION));
            } else if (value instanceof Channel channel) {
                out.u8(CHANNEL).text(channel.name()).varint(channel.id()).text(channel.home());
            } else if (value instanceof Value number) {
                out.u8(NUMBER).text(number.text());
            } else if (value instanceof Tally tally) {
                tally.write(out.u8(TALLY));
            } else {
                out.u8(TEXT).text((String) value);
            }
        }
    }

    /** Null when its program does not run here. */
    public static @Nullable Monitor read(BytesIn in, ProgramFinder programs, Host host, int version) {
        RunningProgram program = programs.find(in.name());
        if (program == null) {
            return null;
        }
        List<Op> ops = program.code().ops();
        Op op = ops.get(in.below(ops.size()));
        Monitor monitor = new Monitor(program, host, op, in.name(), in.varint());
        String doubt = in.name();
        int steps = in.below(Integer.MAX_VALUE);
        monitor.setJourney(Journey.read(in, version));
        String cause = version < 2 ? "" : in.name();
        if (!doubt.isEmpty()) {
            monitor.doubt(new Doubt(Encoding.named(Verdict.Reason.values(), doubt), cause));
        }
        monitor.setEvidence(Evidence.read(in, version));
        monitor.setCleared(version < 4 ? null : Stamp.readNullable(in, version));
        long omitted = in.varint();
        List<Stamp> read = new ArrayList<>();
        for (int left = in.below(Witness.MAX_LENGTH + 1); left > 0; left--) {
            read.add(Stamp.read(in, version));
        }
        monitor.restore(Witness.of(read, omitted), steps);
        Slots live = op.header().live();
        for (int i = 0; i < live.size(); i++) {
            monitor.bind(
                    live.get(i),
                    switch (in.u8()) {
                        case TEXT -> in.text();
                        case NUMBER -> Value.number(in.text());
                        case TALLY -> Tally.read(in);
                        case POSITION -> Stamp.read(in, version);
                        case LATE_POSITION -> Stamp.read(in, version).late(Stamp.read(in, version));
                        case POSITION_IN_WITNESS -> read.get(in.below(read.size()));
                        case CHANNEL -> new Channel(in.name(), in.varint(), in.name());
                        default -> throw new DamagedDataException("unknown kind of value");
                    });
        }
        return monitor;
    }
}
