package io.mdpi.text;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** A user's file, option or trace is wrong. The message names the place and the cause, and needs no stack trace. */
public final class InputException extends RuntimeException {
    public InputException(String message) {
        super(message);
    }

    /** An error at a line of a file; lines count from 1. */
    public static InputException at(String file, long line, String cause) {
        return new InputException(file + ":" + line + ": " + cause);
    }

    /** Words an I/O failure, whose own message is often the bare path. */
    public static String describe(Throwable failure) {
        if (failure instanceof UncheckedIOException unchecked) {
            return describe(requireNonNull(unchecked.getCause()));
        } else if (failure instanceof NoSuchFileException missing) {
            return missing.getFile() + ": no such file or folder";
        } else if (failure instanceof AccessDeniedException denied) {
            return denied.getFile() + ": permission denied";
        } else if (failure instanceof FileAlreadyExistsException exists) {
            return exists.getFile() + ": a file is in the way";
        }
        String message = failure.getMessage();
        boolean speaksForItself = failure instanceof IOException || failure instanceof InputException;
        return message != null && speaksForItself ? message : failure.toString();
    }
}
