/** Results for other eyes and programs: the HTML page, its live server with metrics, JUnit XML, and reactions. */
@NullMarked
package io.mdpi.cli.report;

import org.jspecify.annotations.NullMarked;
