/** The part of the servlet adapter that is compiled against Tomcat. */
@NullMarked
package io.mdpi.agent.builtin.servlet.typed;

import org.jspecify.annotations.NullMarked;
