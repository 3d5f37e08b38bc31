package io.mdpi.agent.hook;

import java.util.function.Consumer;
import java.util.function.LongBinaryOperator;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A call as hooked code sees it, which can name only the JDK's interfaces. The code passes arguments, and then {@link
 * #get} enters the call and returns what to tell of its end, or null.
 */
interface BegunCall
        extends ObjIntConsumer<@Nullable Object>,
                LongBinaryOperator,
                Consumer<@Nullable Object[]>,
                Supplier<@Nullable Object> {
    /** For a call that is not recorded. */
    BegunCall IGNORED = new BegunCall() {
        @Override
        public void accept(@Nullable Object argument, int position) {}

        @Override
        public void accept(@Nullable Object[] arguments) {}

        @Override
        public long applyAsLong(long argument, long position) {
            return argument;
        }

        @Override
        public @Nullable Object get() {
            return null;
        }
    };

    /** Takes one argument. */
    @Override
    void accept(@Nullable Object argument, int position);

    /** Takes all the arguments, in an array that an adapter may change. */
    @Override
    void accept(@Nullable Object[] arguments);

    /** Takes one argument that is an integer. The result means nothing. */
    @Override
    long applyAsLong(long argument, long position);
}
