/** Bytes on disk, shared by traces and mailboxes: a codec, and a single-writer Chronicle queue. Internal. */
@NullMarked
package io.mdpi.storage;

import org.jspecify.annotations.NullMarked;
