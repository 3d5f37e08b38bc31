/**
 * What a location sent, in order. {@link io.mdpi.trace.Traces} is the folder, {@link io.mdpi.trace.TraceCursor} reads a
 * location, {@link io.mdpi.trace.TraceWriter} writes one from a single thread, and {@link io.mdpi.trace.Recorder}
 * writes one from inside a running service. docs/formats.md gives the bytes.
 */
@NullMarked
package io.mdpi.trace;

import org.jspecify.annotations.NullMarked;
