package io.mdpi.bench.lab;

/** One measurement. */
public interface Figure {
    void measure(Lab lab) throws Exception;
}
