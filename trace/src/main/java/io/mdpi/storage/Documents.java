package io.mdpi.storage;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.UndeclaredThrowableException;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.wire.DocumentContext;

/**
 * Opens and closes an appender's documents through handles that are no constants, so that the JIT cannot inline them. It
 * would otherwise compile all of Chronicle's append into the caller. That takes a second of a service's processor, and
 * gains nothing for calls that come once a block.
 */
final class Documents {
    private final ExcerptAppender appender;
    private final MethodHandle open;
    private final MethodHandle close;

    Documents(ExcerptAppender appender) {
        this.appender = appender;
        try {
            MethodHandles.Lookup lookup = MethodHandles.publicLookup();
            open = lookup.findVirtual(
                    ExcerptAppender.class, "writingDocument", MethodType.methodType(DocumentContext.class));
            close = lookup.findVirtual(DocumentContext.class, "close", MethodType.methodType(void.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }

    /** A document that is being written. */
    record Open(DocumentContext document, MethodHandle closer) implements AutoCloseable {
        @Override
        public void close() {
            try {
                closer.invokeExact(document);
            } catch (RuntimeException | Error e) {
                throw e;
            } catch (Throwable e) {
                throw new UndeclaredThrowableException(e);
            }
        }
    }

    Open open() {
        try {
            return new Open((DocumentContext) open.invokeExact(appender), close);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new UndeclaredThrowableException(e);
        }
    }
}
