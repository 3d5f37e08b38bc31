package io.mdpi.trace;

import java.util.List;

/**
 * One message that a location sent.
 *
 * @param index 0, 1, 2 and so on at its location, with no holes
 * @param time nanoseconds since 1970
 * @param timeSource equal for entries whose times come from one clock: one host, or one import
 * @param values one for each of the shape's fields
 */
public record Entry(
        String location,
        long index,
        long time,
        long timeSource,
        Shape shape,
        List<Value> values,
        VectorClock clock,
        Timebase timebase)
        implements TraceRecord {

    public Entry(
            String location,
            long index,
            long time,
            long timeSource,
            Shape shape,
            List<Value> values,
            VectorClock clock) {
        this(location, index, time, timeSource, shape, values, clock, Timebase.NONE);
    }

    public String channel() {
        return shape.channel();
    }

    /** Whether the agent failed to read one of its fields. */
    public boolean hasUnreadable() {
        for (int i = 0; i < values.size(); i++) {
            if (values.get(i).kind() == Value.Kind.UNREADABLE) {
                return true;
            }
        }
        return false;
    }
}
