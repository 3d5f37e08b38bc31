/** What a monitoring process does around its engine: following deployments, and warning of names that no trace has. */
@NullMarked
package io.mdpi.cli.run;

import org.jspecify.annotations.NullMarked;
