/** A first contract file, suggested from what the traces hold. */
@NullMarked
package io.mdpi.cli.starter;

import org.jspecify.annotations.NullMarked;
