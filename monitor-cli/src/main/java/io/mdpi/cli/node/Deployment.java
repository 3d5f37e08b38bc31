package io.mdpi.cli.node;

/**
 * One contract or hand-written monitor that nodes are to run.
 *
 * @param id new with every deployment, so that monitors of a replaced contract are not taken for the new one's
 * @param group shared by those that were deployed together
 * @param monitors the program as text: nodes run just this, whichever release compiled it
 * @param file the name of the user's file
 * @param contracts the text of that file, for messages; empty for hand-written monitors
 */
public record Deployment(String id, String group, String name, String monitors, String file, String contracts) {}
