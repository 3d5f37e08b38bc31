/** The contract language: its syntax tree, its parser, and the graph of steps that a match can take. */
@NullMarked
package io.mdpi.contract;

import org.jspecify.annotations.NullMarked;
