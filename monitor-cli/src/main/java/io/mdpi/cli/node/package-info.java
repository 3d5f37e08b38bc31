/** Nodes on one host: the files under {@code TRACES/.mdpi} by which they get contracts, and their mailboxes. */
@NullMarked
package io.mdpi.cli.node;

import org.jspecify.annotations.NullMarked;
