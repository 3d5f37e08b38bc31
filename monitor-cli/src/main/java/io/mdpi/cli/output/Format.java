package io.mdpi.cli.output;

/** How results are written. */
public enum Format {
    TEXT,
    JSONL
}
