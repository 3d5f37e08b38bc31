/** A JUnit Jupiter extension that checks contracts after each test. Only this package needs JUnit. */
@NullMarked
package io.mdpi.junit;

import org.jspecify.annotations.NullMarked;
