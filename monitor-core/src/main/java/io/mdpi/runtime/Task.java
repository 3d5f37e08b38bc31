package io.mdpi.runtime;

/** A piece of work that is ready to run. */
interface Task extends Runnable {}
