package io.mdpi.simulation;

/**
 * Something that really happened.
 *
 * @param millis the true time
 * @param index its place in its location's trace, or -1 if it was not recorded
 */
record Event(String location, long millis, String channel, String id, long index) {}
