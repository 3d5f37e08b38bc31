package io.mdpi.check;

import java.util.Map;

/**
 * Entries that fit a contract.
 *
 * @param location with {@code index}, the last of them
 * @param story the entries in words, as {@code mdpi replay} prints them
 */
public record Match(String contract, String location, long index, Map<String, String> bindings, String story) {}
