package io.mdpi.runtime.split;

import io.mdpi.history.KeyPart;

/** The lanes that run a program: {@code count} of them from {@code first} on. Several divide it by key. */
public record Assignment(int first, int count) {
    public static final Assignment FIRST_LANE = new Assignment(0, 1);

    boolean includes(int lane) {
        return lane >= first && lane < end();
    }

    int end() {
        return first + count;
    }

    int laneOf(long keyHash) {
        return first + KeyPart.of(keyHash, count);
    }
}
