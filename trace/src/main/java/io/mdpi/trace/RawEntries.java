package io.mdpi.trace;

import io.mdpi.storage.BytesIn;
import io.mdpi.storage.TextHash;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The run of entries at which a decoder stands, in columns. It knows where their fields begin, and decodes them only when asked. */
final class RawEntries implements EntryRun {
    private static final int MAX_WHOLE_DIGITS = 20;

    private final String location;
    private final List<Shape> shapes;
    private final byte[] digits = new byte[2 * MAX_WHOLE_DIGITS];
    private BytesIn in = new BytesIn(new byte[0]);
    private @Nullable TraceRecord[] records = new TraceRecord[0];
    private int firstRecord;
    private long firstIndex;
    private long timeSource;
    private Timebase timebase = Timebase.NONE;
    private boolean hasUnreadable;

    private int size;
    private int[] shapeNumbers = new int[0];
    private long[] times = new long[0];
    private int[] clockNumbers = new int[0];
    private final List<VectorClock> clocks = new ArrayList<>();

    /** For each entry, where its part of {@link #fields} begins. That has the position of each field's tag. */
    private int[] firstFields = new int[0];

    private int[] fields = new int[0];
    private int fieldCount;

    private int decodedNumber;
    private @Nullable Entry decoded;

    /** {@code shapes} are those of the batch that is being decoded. */
    RawEntries(String location, List<Shape> shapes) {
        this.location = location;
        this.shapes = shapes;
    }

    /** Begins a run whose first entry belongs at this place of a batch's records. */
    void begin(BytesIn batch, @Nullable TraceRecord[] into, int at, long index, long source, Timebase base) {
        in = batch;
        records = into;
        firstRecord = at;
        firstIndex = index;
        timeSource = source;
        timebase = base;
        hasUnreadable = false;
        size = 0;
        fieldCount = 0;
        decoded = null;
        clocks.clear();
        if (into.length > times.length) {
            shapeNumbers = new int[into.length];
            times = new long[into.length];
            clockNumbers = new int[into.length];
            firstFields = new int[into.length];
        }
    }

    /** For the entries that are added from now on. */
    void setClock(VectorClock clock) {
        clocks.add(clock);
    }

    /** Adds the entry whose fields come next, and moves past them. */
    void add(long time, int shape, int count) {
        if (fieldCount + count > fields.length) {
            fields = Arrays.copyOf(fields, 2 * (fieldCount + count));
        }
        shapeNumbers[size] = shape;
        times[size] = time;
        clockNumbers[size] = clocks.size() - 1;
        firstFields[size++] = fieldCount;
        for (int left = count; left > 0; left--) {
            fields[fieldCount++] = in.position();
            hasUnreadable |= !ValueCodec.skip(in);
        }
    }

    /** See {@link TraceCursor#keepOnly}. */
    void keepThoseThatAlwaysCome() {
        keep(0);
        keep(size - 1);
        for (int entry = 0; hasUnreadable && entry < size; entry++) {
            if (decode(entry).hasUnreadable()) {
                keep(entry);
            }
        }
    }

    @Override
    public void keep(int entry) {
        if (records[firstRecord + Objects.checkIndex(entry, size)] == null) {
            records[firstRecord + entry] = decode(entry);
        }
    }

    @Override
    public Entry decode(int entry) {
        if (decoded == null || decodedNumber != entry) {
            Shape shape = shapes.get(shapeNumbers[entry]);
            int count = shape.fields().size();
            List<Value> values =
                    count == 0 ? List.of() : ValueCodec.readAll(in.from(fields[firstFields[entry]]), count);
            decoded = new Entry(
                    location, firstIndex + entry, times[entry], timeSource, shape, values, clock(entry), timebase);
            decodedNumber = entry;
        }
        return decoded;
    }

    @Override
    public long quickHash(int entry, int field, long seed) {
        byte[] bytes = in.array();
        int tag = fields[firstFields[entry] + field];
        if (bytes[tag] != ValueCodec.TEXT) {
            return bytes[tag] == ValueCodec.INTEGER ? hashOf(in.from(tag + 1).signed(), seed) : 0;
        }
        // A longer text has a length of two bytes, and the first of them is negative.
        int length = bytes[tag + 1];
        int from = tag + 2;
        return length <= 0 || (bytes[from] <= '9' && maySpellOtherwise(bytes, from, from + length))
                ? 0
                : TextHash.ofAscii(bytes, from, from + length, seed);
    }

    private static boolean maySpellOtherwise(byte[] bytes, int from, int to) {
        boolean isWhole = to - from <= MAX_WHOLE_DIGITS;
        for (int at = from; at < to; at++) {
            byte next = bytes[at];
            if (next == '-' || next == '+' || next == '.' || next == 'e' || next == 'E') {
                isWhole = false;
            } else if (next < '0' || next > '9') {
                return false;
            }
        }
        return !isWhole;
    }

    private long hashOf(long number, long seed) {
        int from = MAX_WHOLE_DIGITS;
        long rest = number;
        do {
            digits[--from] = (byte) ('0' + Math.abs(rest % 10));
            rest /= 10;
        } while (rest != 0);
        if (number < 0) {
            digits[--from] = '-';
        }
        return TextHash.ofAscii(digits, from, MAX_WHOLE_DIGITS, seed);
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public long firstIndex() {
        return firstIndex;
    }

    @Override
    public List<Shape> shapes() {
        return Collections.unmodifiableList(shapes);
    }

    @Override
    public int shapeOf(int entry) {
        return shapeNumbers[entry];
    }

    @Override
    public long time(int entry) {
        return times[entry];
    }

    @Override
    public VectorClock clock(int entry) {
        return clocks.get(clockNumbers[entry]);
    }

    @Override
    public boolean hasUnreadable() {
        return hasUnreadable;
    }
}
