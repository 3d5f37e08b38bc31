package io.mdpi.term;

import java.util.List;

/**
 * A system under a name, with the definitions that it calls: what a contract compiles to.
 *
 * @param description empty when there is none
 */
public record Program(String name, String description, List<Definition> definitions, Sys system) {
    /** A named monitor. It sees its parameters and free names, and runs wherever it is called. */
    public record Definition(String name, List<String> parameters, Term body) {}
}
