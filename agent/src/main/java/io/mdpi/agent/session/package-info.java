/** One spell of recording in a JVM: its options, and putting the parts together. */
@NullMarked
package io.mdpi.agent.session;

import org.jspecify.annotations.NullMarked;
